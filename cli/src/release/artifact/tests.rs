use std::io::Write;

use flate2::Compression;
use flate2::write::{DeflateEncoder, GzEncoder};

use super::*;
use crate::failure::Exit;

/// A member's path and text. A text that starts with `->` makes a symbolic link.
type Entry<'a> = (&'a str, &'a str);

const AUDITED: [Entry; 2] = [("a.yaml", "first"), ("web/b.yaml", "second")];
const SHIPPED: [Entry; 2] = [("v2/rules/a.yaml", "first"), ("v2/rules/web/b.yaml", "second")];

fn tar(entries: &[Entry]) -> Vec<u8> {
    let mut archive = tar::Builder::new(Vec::new());
    entries.iter().for_each(|entry| append(&mut archive, entry));
    archive.into_inner().unwrap()
}

fn append(archive: &mut tar::Builder<Vec<u8>>, &(path, mut text): &Entry) {
    let mut header = tar::Header::new_ustar();
    // The builder's own method would tidy or refuse the odd spellings.
    header.as_old_mut().name[..path.len()].copy_from_slice(path.as_bytes());
    if let Some(target) = text.strip_prefix("->") {
        header.set_entry_type(tar::EntryType::Symlink);
        header.set_link_name(target).unwrap();
        text = "";
    }
    header.set_size(text.len() as u64);
    header.set_cksum();
    archive.append(&header, text.as_bytes()).unwrap();
}

fn gzipped_tar(entries: &[Entry]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(&tar(entries)).unwrap();
    encoder.finish().unwrap()
}

fn zip(entries: &[Entry]) -> Vec<u8> {
    let mut archive = rawzip::ZipArchiveWriter::new(Vec::new());
    for (path, text) in entries {
        let (mode, text) = text.strip_prefix("->").map_or((0o100644, *text), |target| (0o120777, target));
        let file =
            archive.new_file(rawzip::path::EntryPath::verbatim(path.as_bytes())).unix_permissions(mode);
        let (mut entry, config) =
            file.compression_method(rawzip::CompressionMethod::DEFLATE).start().unwrap();
        let mut writer = config.wrap(DeflateEncoder::new(&mut entry, Compression::fast()));
        writer.write_all(text.as_bytes()).unwrap();
        let (encoder, descriptor) = writer.finish().unwrap();
        encoder.finish().unwrap();
        entry.finish(descriptor).unwrap();
    }
    archive.finish().unwrap()
}

fn in_each_format(entries: &[Entry]) -> [Vec<u8>; 3] {
    [tar(entries), gzipped_tar(entries), zip(entries)]
}

fn search(artifact: &[u8], audited: &[Entry]) -> Result<Whereabouts> {
    let mut file = tempfile::NamedTempFile::new().unwrap();
    file.write_all(artifact).unwrap();
    let files: Vec<_> = audited.iter().map(|(path, text)| (Path::new(path), text.as_bytes())).collect();
    find(file.path(), &files, &|path| path.extension().is_some_and(|extension| extension == "yaml"), 1)
}

#[track_caller]
fn assert_rejected(artifact: &[u8], audited: &[Entry], cause: &str) {
    let failure = search(artifact, audited).unwrap_err();
    assert!(failure.exit == Exit::Rejected && failure.message.contains(cause), "{failure:?} lacks {cause:?}");
}

#[test]
fn the_artifact_may_be_the_one_file() {
    assert_eq!(search(b"first", &AUDITED[..1]), Ok(Whereabouts { folder: None, others: 0 }));
    assert_rejected(b"other", &AUDITED[..1], "is neither the audited file");
    assert_rejected(b"first", &AUDITED, "is neither the audited file");
    assert_rejected(b"", &AUDITED, "does not hold a.yaml");
}

#[test]
fn the_files_are_found_under_one_folder() {
    let rest = [
        ("./v2/rules/a.yaml", "first"),
        ("v2/rules/README", "words"),
        ("v2/rules/LICENSE", "->../LICENSE"),
        ("v2/LICENSE", "terms"),
        ("v2/rules.d/c.yaml", "elsewhere"),
    ];
    for artifact in in_each_format(&[&SHIPPED[..], &rest].concat()) {
        assert_eq!(
            search(&artifact, &AUDITED),
            Ok(Whereabouts { folder: Some("v2/rules".into()), others: 1 })
        );
    }
    for artifact in in_each_format(&AUDITED) {
        assert_eq!(search(&artifact, &AUDITED), Ok(Whereabouts { folder: Some("".into()), others: 0 }));
    }
}

#[test]
fn a_missing_or_misplaced_file_is_named() {
    for artifact in in_each_format(&[SHIPPED[0], ("v3/rules/web/b.yaml", "second")]) {
        assert_rejected(&artifact, &AUDITED, "does not hold v2/rules/web/b.yaml");
        assert_rejected(&artifact, &[], "nothing to find");
    }
}

#[test]
fn no_member_may_pass_for_an_audited_file_or_add_to_them() {
    let cases: [(&[Entry], &str); 11] = [
        (&[("v2/rules/a.yaml", "forged")], "other contents"),
        (&[("./v2//rules/./a.yaml", "forged")], "other contents"),
        (&[("/v2/RULES/A.YAML", "forged")], "other contents"),
        (&[("real/a.yaml", "forged")], "other contents"),
        (&[("v2/x/../rules/c.yaml", "forged")], "has .. in its path"),
        (&[("v2/rules/a.yaml", "->../forged")], "is a link"),
        (&[("v2/rules/web/c.yaml", "more")], "was not audited"),
        (&[("v2/Rules/c.yaml", "more")], "was not audited"),
        (&[("v2/rules/more", "->../extra"), ("v2/extra/c.yaml", "more")], "may lead to a folder"),
        (&[("door", "->v2/rules"), ("door/c.yaml", "more")], "through a link"),
        (&[("v2/rules", "->other")], "through a link"),
    ];
    for (extra, cause) in cases {
        for entries in [[&SHIPPED, extra].concat(), [extra, &SHIPPED].concat()] {
            in_each_format(&entries).iter().for_each(|artifact| assert_rejected(artifact, &AUDITED, cause));
        }
    }
}

#[test]
fn audited_files_of_one_name_cannot_change_places() {
    let audited = [("x/a.yaml", "first"), ("y/a.yaml", "second")];
    assert!(search(&tar(&audited), &audited).is_ok());
    assert_rejected(&tar(&[audited[0], audited[1], ("x/a.yaml", "second")]), &audited, "other contents");
}

#[test]
fn a_member_that_only_some_tools_see_is_seen() {
    let forged = [("v2/rules/a.yaml", "forged")];
    assert_rejected(&[tar(&SHIPPED), tar(&forged)].concat(), &AUDITED, "other contents");
    assert_rejected(&[gzipped_tar(&SHIPPED), gzipped_tar(&forged)].concat(), &AUDITED, "other contents");
    assert_rejected(&[zip(&forged), zip(&SHIPPED)].concat(), &AUDITED, "does not list");
    assert_rejected(
        &zip(&[SHIPPED[0], SHIPPED[1], (r"v2\rules\c.yaml", "more")]),
        &AUDITED,
        "was not audited",
    );

    let mut renamed = zip(&[("v2/rules/c.text", "more"), SHIPPED[0], SHIPPED[1]]);
    let local_name = renamed.windows(4).position(|bytes| bytes == b"text").unwrap();
    renamed[local_name..][..4].copy_from_slice(b"yaml");
    assert_rejected(&renamed, &AUDITED, "headers that disagree");

    let mut sparse = tar::Builder::new(Vec::new());
    sparse.append_pax_extensions([("GNU.sparse.name", &b"v2/rules/a.yaml"[..])]).unwrap();
    [("harmless", "forged"), SHIPPED[0], SHIPPED[1]].iter().for_each(|entry| append(&mut sparse, entry));
    assert_rejected(&sparse.into_inner().unwrap(), &AUDITED, "pax header");
}

#[test]
fn unpacking_stops_at_the_limit() {
    let large = "0".repeat(2 << 20);
    for entries in [vec![("a.yaml", large.as_str())], vec![("small", ""); 2100]] {
        for artifact in in_each_format(&entries) {
            let failure = search(&artifact, &AUDITED).unwrap_err();
            assert!(
                failure.exit == Exit::Limit && failure.message.contains("--max-release-mib"),
                "{failure:?}"
            );
        }
    }
}

#[test]
fn an_archive_that_is_cut_short_is_rejected() {
    for artifact in [gzipped_tar(&SHIPPED), zip(&SHIPPED), tar(&SHIPPED)[..1540].to_vec()] {
        for length in (0..artifact.len()).step_by(7) {
            assert_rejected(&artifact[..length], &AUDITED, "");
        }
    }
}

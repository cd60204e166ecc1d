//! Lists the members of a tar, gzipped tar or zip archive, and hashes those that are asked for.
//!
//! An archive that two tools could unpack differently is rejected, since a customer may use either.

use std::cell::Cell;
use std::ffi::OsStr;
use std::fmt::Display;
use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek};
use std::os::unix::ffi::OsStrExt;
use std::path::{Component, Path, PathBuf};

use flate2::read::{DeflateDecoder, MultiGzDecoder};
use rawzip::extra_fields::{ExtraFieldId, ExtraFields};
use rawzip::{CompressionMethod, ZipArchive};
use sha2::{Digest, Sha256};
use tar::EntryType;

use crate::failure::{Exit, Failure, Result};
use crate::input;

/// What keeping one member in the list counts against the limit, besides its path.
const MEMBER_BYTES: usize = 512;
/// No system opens a longer path.
const MAX_PATH_BYTES: usize = 4096;
/// The longest data descriptor, which is all that may lie between two members of a zip archive.
const MAX_ZIP_GAP: u64 = 24;

pub type Hash = [u8; 32];

/// Anything in an archive but a folder.
pub struct Member {
    /// With no `.` and no leading `/`.
    pub path: PathBuf,
    pub contents: Contents,
}

#[derive(PartialEq, Eq)]
pub enum Contents {
    /// A regular file, with its SHA-256 if that was asked for.
    File(Option<Hash>),
    /// A symbolic or hard link, with the member that it leads to unless it leaves the archive.
    Link(Option<PathBuf>),
    Special,
}

pub fn hash(reader: impl Read) -> io::Result<Hash> {
    let (mut reader, mut hash) = (BufReader::new(reader), Sha256::new());
    while let bytes @ [_, ..] = reader.fill_buf()? {
        let length = bytes.len();
        hash.update(bytes);
        reader.consume(length);
    }
    Ok(hash.finalize().into())
}

/// The members in the archive's order. A file is hashed if `is_wanted` accepts its path.
pub fn list(mut file: File, is_wanted: &dyn Fn(&Path) -> bool, max_mib: u64) -> Result<Vec<Member>> {
    let mut start = Vec::new();
    let rewound = file.rewind().and_then(|()| file.by_ref().take(4).read_to_end(&mut start));
    rewound.and_then(|_| file.rewind()).map_err(input::unreadable)?;
    let allowance = Allowance(Cell::new(Some(max_mib.saturating_mul(1 << 20))));
    let mut listing = Listing { members: Vec::new(), is_wanted, allowance: &allowance };
    let listed = match start[..] {
        [b'P', b'K', 3, 4] | [b'P', b'K', 5, 6] => listing.add_zip(file),
        [0x1f, 0x8b, ..] => listing.add_tar(MultiGzDecoder::new(file)),
        _ => listing.add_tar(BufReader::new(file)),
    };
    if allowance.0.get().is_none() {
        let cause = format!("unpacks to more than the limit of {max_mib} MiB; --max-release-mib raises it");
        return Err(Failure::new(Exit::Limit, cause));
    }
    listed.map(|()| listing.members)
}

/// The bytes that may still be unpacked, or `None` once the limit is passed.
struct Allowance(Cell<Option<u64>>);

impl Allowance {
    fn spend(&self, bytes: usize) -> io::Result<()> {
        self.0.set(self.0.get().and_then(|left| left.checked_sub(bytes as u64)));
        self.0.get().map(drop).ok_or_else(|| io::ErrorKind::FileTooLarge.into())
    }
}

struct Metered<'a, R>(R, &'a Allowance);

impl<R: Read> Read for Metered<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let bytes = self.0.read(buffer)?;
        self.1.spend(bytes).map(|()| bytes)
    }
}

struct Listing<'a> {
    members: Vec<Member>,
    is_wanted: &'a dyn Fn(&Path) -> bool,
    allowance: &'a Allowance,
}

fn damaged(error: impl Display) -> Failure {
    Failure::rejected(format!("is a damaged archive: {error}"))
}

fn ambiguous(path: &Path, cause: &str) -> Failure {
    Failure::rejected(format!("its member {} {cause}, so tools differ on how to unpack it", path.display()))
}

fn member_path(name: &[u8]) -> Result<PathBuf> {
    if name.len() > MAX_PATH_BYTES || name.contains(&0) {
        return Err(damaged("a member's path is too long, or holds a NUL byte"));
    }
    let path = Path::new(OsStr::from_bytes(name));
    if path.components().any(|part| part == Component::ParentDir) {
        return Err(ambiguous(path, "has .. in its path"));
    }
    Ok(path.components().filter(|part| matches!(part, Component::Normal(_))).collect())
}

/// Where a link in `folder` leads, unless that is out of the archive or can depend on other links.
fn link_target(mut folder: &Path, target: &[u8]) -> Option<PathBuf> {
    let mut target = Path::new(OsStr::from_bytes(target));
    while let Ok(rest) = target.strip_prefix("..") {
        (folder, target) = (folder.parent()?, rest);
    }
    let below = member_path(target.as_os_str().as_bytes()).ok()?;
    target.is_relative().then(|| folder.join(below))
}

impl Listing<'_> {
    fn add(&mut self, path: PathBuf, contents: Contents) -> Result<()> {
        self.allowance.spend(MEMBER_BYTES + path.as_os_str().len()).map_err(damaged)?;
        self.members.push(Member { path, contents });
        Ok(())
    }

    fn add_tar(&mut self, stream: impl Read) -> Result<()> {
        let mut archive = tar::Archive::new(Metered(stream, self.allowance));
        // Some tools go on past the end marker, into a second archive that was appended.
        archive.set_ignore_zeros(true);
        for (position, entry) in archive.entries().map_err(damaged)?.enumerate() {
            let mut entry = entry.map_err(|error| match position {
                0 => Failure::rejected("is neither the audited file, nor a tar, gzipped tar or zip archive"),
                _ => damaged(error),
            })?;
            let (name, kind) = (entry.path_bytes().into_owned(), entry.header().entry_type());
            let path = member_path(&name)?;
            if has_unclear_pax_header(&mut entry, &name).map_err(damaged)? {
                return Err(ambiguous(&path, "has a pax header that gives it a second name, size or layout"));
            }
            let target = entry.link_name_bytes().unwrap_or_default().into_owned();
            let is_file = matches!(kind, EntryType::Regular | EntryType::Continuous) && !name.ends_with(b"/");
            let contents = match kind {
                EntryType::XGlobalHeader => continue,
                _ if is_file => Contents::File(
                    (self.is_wanted)(&path).then(|| hash(&mut entry)).transpose().map_err(damaged)?,
                ),
                EntryType::GNUSparse => Contents::Special,
                _ if entry.size() > 0 => return Err(ambiguous(&path, "is no regular file but has contents")),
                EntryType::Directory | EntryType::Regular | EntryType::Continuous => continue,
                EntryType::Symlink => Contents::Link(path.parent().and_then(|at| link_target(at, &target))),
                EntryType::Link => Contents::Link(link_target(Path::new(""), &target)),
                _ => Contents::Special,
            };
            self.add(path, contents)?;
        }
        Ok(())
    }

    fn add_zip(&mut self, file: File) -> Result<()> {
        let [mut buffer, mut local_buffer] = [(); 2].map(|()| vec![0; 4 * rawzip::RECOMMENDED_BUFFER_SIZE]);
        let archive = ZipArchive::from_file(file, &mut buffer).map_err(damaged)?;
        let (mut records, mut spans) = (archive.entries(&mut buffer), Vec::new());
        while let Some(record) = records.next_entry().map_err(damaged)? {
            let name = record.file_path().as_bytes();
            let slashed: Vec<u8> = name.iter().map(|&byte| if byte == b'\\' { b'/' } else { byte }).collect();
            let path = member_path(&slashed)?;
            let entry = archive.get_entry(record.wayfinder()).map_err(damaged)?;
            let local = entry.local_header(&mut local_buffer).map_err(damaged)?;
            if local.file_path().as_bytes() != name
                || local.compression_method() != record.compression_method()
                || [local.extra_fields(), record.extra_fields()]
                    .into_iter()
                    .any(|fields| renames(fields, name))
            {
                return Err(ambiguous(&path, "has headers that disagree"));
            }
            self.allowance.spend(size_of::<(u64, u64)>()).map_err(damaged)?;
            spans.push((record.local_header_offset(), entry.compressed_data_range().1));
            if slashed.ends_with(b"/") {
                continue;
            }
            let allowance = self.allowance;
            let open = || {
                let unpacked: Box<dyn Read> = match record.compression_method() {
                    CompressionMethod::STORE => Box::new(entry.reader()),
                    CompressionMethod::DEFLATE => Box::new(DeflateDecoder::new(entry.reader())),
                    _ => {
                        let cause = "is compressed by a method other than deflate, which Crêpe cannot unpack";
                        return Err(Failure::rejected(format!("its member {} {cause}", path.display())));
                    }
                };
                Ok(Metered(entry.verifying_reader(unpacked), allowance))
            };
            let contents = if record.mode().is_symlink() {
                let mut target = Vec::new();
                open()?.take(MAX_PATH_BYTES as u64 + 1).read_to_end(&mut target).map_err(damaged)?;
                Contents::Link(path.parent().and_then(|at| link_target(at, &target)))
            } else {
                Contents::File((self.is_wanted)(&path).then(|| hash(open()?).map_err(damaged)).transpose()?)
            };
            self.add(path, contents)?;
        }
        require_no_gap(spans, archive.directory_offset())
    }
}

/// Whether a pax header changes a member in a way that the `tar` crate does not follow, though other tools do.
fn has_unclear_pax_header(entry: &mut tar::Entry<impl Read>, name: &[u8]) -> io::Result<bool> {
    let (is_global, size) =
        (entry.header().entry_type().is_pax_global_extensions(), entry.size().to_string());
    for field in entry.pax_extensions()?.into_iter().flatten() {
        let field = field?;
        let is_unclear = match field.key_bytes() {
            b"path" => is_global || field.value_bytes() != name,
            b"size" => is_global || field.value_bytes() != size.as_bytes(),
            b"linkpath" => is_global,
            key => key.starts_with(b"GNU.sparse."),
        };
        if is_unclear {
            return Ok(true);
        }
    }
    Ok(false)
}

/// `unzip` prefers the name in this field, which follows a version and a checksum.
fn renames(mut fields: ExtraFields, name: &[u8]) -> bool {
    fields.any(|(id, field)| id == ExtraFieldId::INFO_ZIP_UNICODE_PATH && field.get(5..) != Some(name))
}

/// A tool that reads a zip archive from its start also unpacks members that the directory at its end leaves out.
fn require_no_gap(mut spans: Vec<(u64, u64)>, directory: u64) -> Result<()> {
    spans.sort_unstable();
    let ends = [0].into_iter().chain(spans.iter().map(|span| span.1));
    let starts = spans.iter().map(|span| span.0).chain([directory]);
    if ends.zip(starts).all(|(end, next)| next.checked_sub(end).is_some_and(|gap| gap <= MAX_ZIP_GAP)) {
        return Ok(());
    }
    Err(damaged("its members overlap, or it holds data that its directory does not list"))
}

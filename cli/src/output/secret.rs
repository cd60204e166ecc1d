//! Recognises the files that hold a secret, so that no output takes their place.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom};
use std::path::Path;

use crepe_core::release::Secrets;
use crepe_core::text::TextEncoding;
use serde::Deserialize;
use serde::de::IgnoredAny;

const SECRETS: &str = "a release's secrets file";
const OPENING: &str = "a commitment's opening";
const PRIVATE_KEY: &str = "a private key";
const DATABASE: &str = "part of a database";

/// Enough for the marks at a file's start, and for a private key that follows a chain of certificates.
const HEAD_BYTES: u64 = 1 << 20;
/// Bounds the memory that one key or value of a JSON file can take.
const MAX_JSON_BYTES: u64 = 1 << 30;

/// What the file at `path` is, such as "a private key", if it holds a secret. Symbolic links are followed.
pub fn kind(path: &Path) -> io::Result<Option<&'static str>> {
    if belongs_to_database(path) {
        return Ok(Some(DATABASE));
    }
    // Opening a pipe would wait for a writer.
    if !path.metadata().is_ok_and(|metadata| metadata.is_file() && metadata.len() > 0) {
        return Ok(None);
    }
    let (mut file, mut head) = (File::open(path)?, Vec::new());
    file.by_ref().take(HEAD_BYTES).read_to_end(&mut head)?;
    if Secrets::starts(&head) {
        return Ok(Some(SECRETS));
    }
    let (encoding, mark) = TextEncoding::detect(&head);
    if has_private_key(Ascii { source: &head[mark..], encoding }) {
        return Ok(Some(PRIVATE_KEY));
    }
    file.seek(SeekFrom::Start(mark as u64))?;
    Ok(kind_of_json(Ascii { source: BufReader::new(file).take(MAX_JSON_BYTES), encoding }))
}

/// SQLite keeps its latest changes in files beside the database, which may be empty or absent at this moment.
fn belongs_to_database(path: &Path) -> bool {
    let name = path.file_name().and_then(|name| name.to_str()).unwrap_or_default();
    let owner = ["-wal", "-shm", "-journal"].iter().find_map(|suffix| name.strip_suffix(suffix));
    is_database(path) || owner.is_some_and(|owner| is_database(&path.with_file_name(owner)))
}

fn is_database(path: &Path) -> bool {
    let mut start = [0; 16];
    path.is_file()
        && File::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok()
        && start == *b"SQLite format 3\0"
}

/// The mark must fill a line, because a public statement may hold a pattern that looks for private keys.
fn has_private_key(text: impl Read) -> bool {
    BufReader::new(text).split(b'\n').map_while(Result::ok).any(|lines| {
        let is_mark = |line: &[u8]| line.starts_with(b"-----BEGIN ") && line.ends_with(b"PRIVATE KEY-----");
        lines.split(|&byte| byte == b'\r').map(<[u8]>::trim_ascii).any(is_mark)
    })
}

/// A document is known by its keys, since a tool such as `jq` may have changed their order and layout.
fn kind_of_json(text: impl Read) -> Option<&'static str> {
    #[derive(Deserialize)]
    struct TopLevelKeys {
        format: Option<String>,
        salt: Option<IgnoredAny>,
        encoding: Option<IgnoredAny>,
    }
    let keys = TopLevelKeys::deserialize(&mut serde_json::Deserializer::from_reader(text)).ok()?;
    if keys.format.as_deref() == Some("crepe secrets") {
        return Some(SECRETS);
    }
    keys.salt.and(keys.encoding).map(|_| OPENING)
}

/// Text in any encoding that the command reads, with `?` in place of all that is not ASCII.
struct Ascii<R> {
    source: R,
    encoding: TextEncoding,
}

impl<R: Read> Read for Ascii<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let Some(first) = buffer.first_mut() else { return Ok(0) };
        let unit = &mut [0; 4][..self.encoding.unit_bytes()];
        match self.source.read_exact(unit) {
            Err(error) if error.kind() == io::ErrorKind::UnexpectedEof => return Ok(0),
            read => read?,
        }
        *first = u8::try_from(self.encoding.unit(unit)).ok().filter(u8::is_ascii).unwrap_or(b'?');
        Ok(1)
    }
}

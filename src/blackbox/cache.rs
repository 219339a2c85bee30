//! Answers kept across runs: a header, and then each request and its answer, as the protocol has them.
//! The file only grows, so a crash can tear nothing but the last exchange.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom, Write};
use std::path::Path;

use ahash::HashMap;
use serde::{Deserialize, Serialize};

use super::protocol::{read_answers, read_words};
use super::{FailureCause, Reply};
use crate::automaton::{Alphabet, Word};
use crate::budget::Halt;
use crate::limits;

/// The value of `format` in a cache's header.
const NAME: &str = "wfamax-cache";
/// The version of the file format that is read and written.
const VERSION: u64 = 1;
/// What an answer takes in memory besides its symbols, counting the room that a growing hash table needs.
const ANSWER_OVERHEAD: usize = 160;
/// The search for the last answer starts with this many bytes at the end of the file, and widens as needed.
const FIRST_TAIL_BYTES: u64 = 1 << 16;

/// The first line of a cache. A cache is used only if this equals the header that the present run would write.
#[derive(Deserialize, Serialize, PartialEq)]
struct CacheHeader {
    format: String,
    version: u64,
    command: Vec<String>,
    alphabet: Vec<String>,
}

/// The first answer that a cache holds for each word.
pub type CachedAnswers = HashMap<Word, Reply>;

/// An open cache, which no other run can use meanwhile.
pub struct Cache {
    file: File,
    /// Where the last whole exchange ends. Whatever follows is dropped by the next write, and not before, so that
    /// a cache which is refused stays as it was.
    end: u64,
}

/// What was read from a cache.
#[derive(Default)]
pub struct Contents {
    pub answers: CachedAnswers,
    /// Whether the time or the memory ran out before the end of the file.
    pub is_partial: bool,
}

/// Why a cache cannot be used. Each message follows the cache's path.
#[derive(Debug, thiserror::Error)]
pub enum CacheError {
    #[error(transparent)]
    Io(#[from] io::Error),
    #[error("it is no plain file")]
    NoFile,
    #[error("another run is using it")]
    InUse,
    #[error("it is no wfamax cache; name another file")]
    NoCache,
    #[error("it is in UTF-16; save it as UTF-8")]
    Utf16,
    #[error("its version is unknown; upgrade wfamax")]
    Version,
    #[error("the command or its alphabet has changed since it was written; remove it, or name another")]
    OtherCommand,
    #[error(
        "the command has changed, or is random: {0}; remove the cache, name another, or state the --noise"
    )]
    OtherAnswers(String),
    #[error("it is damaged after byte {0}; cut it there, or remove it")]
    Damaged(u64),
}

impl CacheError {
    pub fn in_file(self, path: &Path) -> FailureCause {
        FailureCause::Cache { path: path.display().to_string(), reason: self.to_string() }
    }
}

/// The lines of a file that are not blank, without byte-order marks and line ends.
struct Lines<R> {
    source: R,
    /// The bytes read so far.
    position: u64,
}

impl<R: BufRead> Lines<R> {
    fn next(&mut self) -> io::Result<Option<String>> {
        loop {
            let mut bytes = Vec::new();
            let count = self.source.by_ref().take(limits::FILE_BYTES).read_until(b'\n', &mut bytes)?;
            self.position += count as u64;
            let line = String::from_utf8_lossy(&bytes);
            let line = line.trim_start_matches('\u{feff}').trim();
            if count == 0 || !line.is_empty() {
                return Ok((count > 0).then(|| line.into()));
            }
        }
    }
}

/// Returns the offset at which the last whole answer ends, or `start` if there is none after that. It searches from the
/// end of the file, so that a cache can be added to without being read whole.
fn end_of_last_answer(file: &mut (impl Read + Seek), start: u64) -> io::Result<u64> {
    let length = file.seek(SeekFrom::End(0))?;
    let mut tail_bytes = FIRST_TAIL_BYTES;
    loop {
        let first = file.seek(SeekFrom::Start(length.saturating_sub(tail_bytes).max(start)))?;
        let mut tail = Vec::new();
        file.read_to_end(&mut tail)?;
        let mut end = length;
        // The first line of the tail may have begun before it, unless the tail is all there is.
        let lines: Vec<_> =
            tail.split_inclusive(|byte| *byte == b'\n').skip(usize::from(first > start)).collect();
        for line in lines.into_iter().rev() {
            if is_whole_or_damaged(line) {
                return Ok(end);
            }
            end -= line.len() as u64;
        }
        if first == start {
            return Ok(start);
        }
        tail_bytes *= 4;
    }
}

/// Whether a line at the end of the file must be kept. A crash leaves there only a request, whole or not, and the
/// beginning of its answer. Any other line is a whole answer, or damage that reading will report.
fn is_whole_or_damaged(line: &[u8]) -> bool {
    let text = line.trim_ascii();
    let is_torn = !line.ends_with(b"\n") && !text.ends_with(b"]");
    !(text.is_empty() || text.starts_with(b"[[") || is_torn)
}

/// Reads a cache, and says where its last whole exchange ends. It stops early when `halt` says so, or before the
/// answers take more than `memory` bytes.
pub fn read(
    file: &mut (impl Read + Seek),
    command: &[String],
    alphabet: &Alphabet,
    memory: usize,
    halt: Halt,
) -> Result<(Contents, u64), CacheError> {
    let mut lines = Lines { source: BufReader::new(&mut *file), position: 0 };
    let Some(first) = lines.next()? else { return Ok((Contents::default(), 0)) };
    let start = lines.position;
    if is_torn_header(&first) && lines.next()?.is_none() {
        return Ok((Contents::default(), 0));
    }
    check_header(&first, &CacheHeader::new(command, alphabet))?;
    let end = end_of_last_answer(file, start)?;
    file.seek(SeekFrom::Start(start))?;
    let mut lines = Lines { source: BufReader::new(file.take(end - start)), position: start };
    let (mut contents, mut bytes) = (Contents::default(), 0);
    while lines.position < end {
        if halt() || bytes > memory {
            contents.is_partial = true;
            break;
        }
        let damaged = CacheError::Damaged(lines.position);
        let exchange = lines.next()?.zip(lines.next()?).and_then(|(request, reply)| {
            let words = read_words(&request, alphabet).ok()?;
            Some(read_answers(&reply, &words, alphabet).ok()?.into_iter().zip(words))
        });
        for (number, word) in exchange.ok_or(damaged)? {
            bytes += ANSWER_OVERHEAD + size_of_val(&*word);
            contents.answers.entry(word).or_insert(number);
        }
    }
    Ok((contents, end))
}

/// Writes a batch and its answers as the two lines that a cache has for them.
pub fn lines_of(words: &[Word], numbers: &[Reply], alphabet: &Alphabet) -> String {
    let names = |word: &Word| word.iter().map(|symbol| alphabet.name(*symbol)).collect();
    let request =
        serde_json::to_string(&words.iter().map(names).collect::<Vec<Vec<_>>>()).unwrap_or_default();
    format!("{request}\n[{}]", numbers.iter().map(Reply::to_string).collect::<Vec<_>>().join(","))
}

impl CacheHeader {
    fn new(command: &[String], alphabet: &Alphabet) -> Self {
        Self {
            format: NAME.into(),
            version: VERSION,
            command: command.into(),
            alphabet: alphabet.names().into(),
        }
    }
}

/// Whether `line` is the mere beginning of a header, as a full disk or a crash leaves it.
fn is_torn_header(line: &str) -> bool {
    let (begun, opening) = (line.replace(' ', ""), format!(r#"{{"format":"{NAME}""#));
    (opening.starts_with(&begun) || begun.starts_with(&opening))
        && serde_json::from_str::<serde_json::Value>(line).is_err_and(|error| error.is_eof())
}

fn check_header(line: &str, own: &CacheHeader) -> Result<(), CacheError> {
    let header = serde_json::from_str::<CacheHeader>(line).ok().filter(|header| header.format == NAME);
    match header {
        None if line.contains('\0') && line.replace('\0', "").contains(NAME) => Err(CacheError::Utf16),
        None => Err(CacheError::NoCache),
        Some(header) if header.version != VERSION => Err(CacheError::Version),
        Some(header) if header != *own => Err(CacheError::OtherCommand),
        Some(_) => Ok(()),
    }
}

impl Cache {
    /// Opens, locks and reads a cache, and creates the file if there is none. `memory` and `halt` limit the reading, as
    /// in `read`.
    pub fn open(
        path: &Path,
        command: &[String],
        alphabet: &Alphabet,
        memory: usize,
        halt: Halt,
    ) -> Result<(Self, Contents), CacheError> {
        if path.metadata().is_ok_and(|found| !found.is_file()) {
            return Err(CacheError::NoFile);
        }
        // Windows cannot shorten a file that is open for appending, so each write seeks to the end instead.
        let mut file = File::options().read(true).write(true).create(true).truncate(false).open(path)?;
        if matches!(file.try_lock(), Err(std::fs::TryLockError::WouldBlock)) {
            return Err(CacheError::InUse);
        }
        let (contents, end) = read(&mut file, command, alphabet, memory, halt)?;
        let mut cache = Self { file, end };
        if end == 0 {
            cache.append(
                &serde_json::to_string(&CacheHeader::new(command, alphabet)).map_err(io::Error::from)?,
            )?;
        }
        Ok((cache, contents))
    }

    /// Writes `lines` after the last whole exchange, in the place of whatever followed that.
    pub fn append(&mut self, lines: &str) -> io::Result<()> {
        self.file.set_len(self.end)?;
        // An editor may have taken the line end off the last line.
        let mut last_byte = [b'\n'];
        self.file.seek(SeekFrom::Start(self.end.saturating_sub(1)))?;
        self.file.read_exact(&mut last_byte[..usize::from(self.end > 0)])?;
        let text = format!("{}{lines}\n", if last_byte == [b'\n'] { "" } else { "\n" });
        self.file.write_all(text.as_bytes())?;
        self.end += text.len() as u64;
        Ok(())
    }

    /// Returns the offset at which the last whole exchange ends, which `truncate` can later return to.
    pub fn end(&self) -> u64 {
        self.end
    }

    /// Drops the exchanges that were appended since `end` was taken.
    pub fn truncate(&mut self, end: u64) -> io::Result<()> {
        self.end = end;
        self.file.set_len(end)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::automaton::Symbol;

    const STORED: &str = include_str!("../../tests/fixtures/cache-v1.jsonl");

    fn open(path: &Path, memory: usize) -> Result<(Cache, Contents), CacheError> {
        let alphabet = Alphabet::new(vec!["a".into(), "b".into()]).unwrap();
        Cache::open(path, &["./serve".into()], &alphabet, memory, &|| false)
    }

    /// The answers in `text`, and those after one more is appended.
    fn counts_before_and_after(text: &str, memory: usize) -> (usize, usize) {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("cache");
        std::fs::write(&path, text).unwrap();
        let (mut cache, before) = open(&path, memory).unwrap();
        assert_eq!(std::fs::read_to_string(&path).unwrap(), text);
        cache.append("[[\"b\",\"b\",\"b\",\"b\"]]\n[7]").unwrap();
        drop(cache);
        let after = open(&path, usize::MAX).unwrap().1.answers;
        assert_eq!(after[&vec![Symbol(1); 4]], "7".parse().unwrap());
        (before.answers.len(), after.len())
    }

    #[test]
    fn a_cache_that_is_cut_anywhere_keeps_its_whole_exchanges() {
        let ends: Vec<_> = STORED.match_indices('\n').map(|(end, _)| end).collect();
        for cut in ends[0]..=STORED.len() {
            let kept = [(ends[2], 3), (ends[4], 9)]
                .iter()
                .filter(|(end, _)| cut >= *end)
                .map(|(_, words)| words)
                .sum();
            assert_eq!(counts_before_and_after(&STORED[..cut], usize::MAX), (kept, kept + 1), "cut at {cut}");
        }
        let long_torn_request = format!("{STORED}[{}", r#"["a"],"#.repeat(50_000));
        assert_eq!(counts_before_and_after(&long_torn_request, usize::MAX), (12, 13));
    }

    #[test]
    fn a_cache_that_is_cut_in_its_header_starts_again() {
        let folder = tempfile::tempdir().unwrap();
        let (path, header) = (folder.path().join("cache"), STORED.lines().next().unwrap());
        for cut in 1..header.len() {
            std::fs::write(&path, &header[..cut]).unwrap();
            assert!(open(&path, usize::MAX).unwrap().1.answers.is_empty());
            assert_eq!(std::fs::read_to_string(&path).unwrap(), format!("{header}\n"));
        }
        std::fs::write(&path, "{\n}").unwrap();
        assert!(matches!(open(&path, usize::MAX), Err(CacheError::NoCache)));
    }

    #[test]
    fn a_cache_that_an_editor_has_saved_opens_whole() {
        for text in [
            format!("\u{feff}{STORED}"),
            STORED.replace('\n', "\r\n"),
            format!("\n{}", STORED.replace('\n', " \n\n")),
        ] {
            assert_eq!(counts_before_and_after(&text, usize::MAX), (12, 13), "{text:?}");
        }
    }

    #[test]
    fn answers_that_do_not_fit_the_memory_stay_in_the_file() {
        assert_eq!(counts_before_and_after(STORED, 1), (3, 13));
    }
}

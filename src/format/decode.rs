//! Reads a file's bytes and decodes them. This is the one place that deals with encodings and line ends.

use std::io::Read;
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::error::{Fault, ReadCause};
use super::foreign;
use crate::limits;

/// Reads a whole file, or standard input for `-`, and refuses more than `limits::FILE_BYTES`.
pub fn read_bytes(path: &Path) -> Result<Vec<u8>, Fault> {
    let too_large =
        || ReadCause::of(format!("the file is beyond the limit of {} MiB", limits::FILE_BYTES >> 20));
    let mut bytes = Vec::new();
    let source: Box<dyn Read> = if path == Path::new("-") {
        Box::new(std::io::stdin())
    } else {
        let metadata = std::fs::metadata(path)?;
        if metadata.is_dir() {
            return Err(ReadCause::of("this is a folder (directory); name a file in it").into());
        }
        if metadata.len() > limits::FILE_BYTES {
            return Err(too_large().into());
        }
        bytes.reserve(metadata.len() as usize + 1);
        Box::new(std::fs::File::open(path)?)
    };
    source.take(limits::FILE_BYTES + 1).read_to_end(&mut bytes)?;
    if bytes.len() as u64 > limits::FILE_BYTES { Err(too_large().into()) } else { Ok(bytes) }
}

/// Decodes `bytes` into text with `\n` line ends and no byte-order mark, and refuses binary data.
///
/// The encoding is the first of these that applies: the byte-order mark's, the `declared` one, UTF-16 if the bytes look
/// like it, UTF-8 if they are valid, and Windows-1252 with a note.
pub fn decode(
    bytes: &[u8],
    declared: Option<&'static Encoding>,
    notes: &mut Vec<String>,
) -> Result<String, Fault> {
    if let Some(refusal) = foreign::binary_refusal(bytes) {
        return Err(ReadCause::of(refusal).into());
    }
    let encoding = match (Encoding::for_bom(bytes), declared.or_else(|| unmarked_utf16(bytes))) {
        (Some((encoding, _)), _) | (None, Some(encoding)) => encoding,
        _ if std::str::from_utf8(bytes).is_ok() => UTF_8,
        _ => {
            notes.push(
                "the text is not UTF-8 and was read as Windows-1252; --encoding names another code page"
                    .into(),
            );
            WINDOWS_1252
        }
    };
    let (text, _, damaged) = encoding.decode(bytes);
    if text.contains('\0') {
        return Err(ReadCause::of("this is binary data or UTF-32; save it as UTF-8 text").into());
    }
    if damaged {
        let line = text.split('\u{fffd}').next().map_or(0, |before| before.matches('\n').count()) + 1;
        return Err(Fault::syntax(
            line,
            format!("the text is not valid {}; save it as UTF-8", encoding.name()),
        ));
    }
    // Saving a file again can add a second byte-order mark, and DOS ends files with Ctrl-Z.
    let text = text.trim_start_matches('\u{feff}').trim_end_matches('\x1a');
    if text.contains('\r') { Ok(text.replace("\r\n", "\n").replace('\r', "\n")) } else { Ok(text.into()) }
}

/// Detects UTF-16 without a byte-order mark: in mostly ASCII text, every other byte is zero.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let start = &bytes[..bytes.len().min(512)];
    let zeros = |offset| start.iter().skip(offset).step_by(2).filter(|byte| **byte == 0).count();
    [(UTF_16BE, zeros(0)), (UTF_16LE, zeros(1))]
        .into_iter()
        .find_map(|(encoding, zeros)| (zeros * 3 > start.len()).then_some(encoding))
}

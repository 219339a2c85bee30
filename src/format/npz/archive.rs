//! The zip archive around the arrays. A small archive can unpack to gigabytes, so a reader first takes the headers,
//! checks their shapes against each other and the limits, and only then unpacks the data.

use std::io::{Cursor, Read};

use zip::ZipArchive;

use super::float::LongDouble;
use super::npy::{Array, ArrayError, ArrayHeader};
use crate::automaton::{Alphabet, ModelError};
use crate::format::error::{Fault, ReadCause};
use crate::limits;
use crate::text::printable;

/// An open `.npz` file. The arrays whose headers it hands out unpack to at most `limits::FILE_BYTES` together.
pub struct Archive<'a> {
    zip: ZipArchive<Cursor<&'a [u8]>>,
    /// The number of bytes that further arrays may unpack to.
    bytes_left: u64,
}

/// Makes a fault without a line, since an archive has no lines.
pub fn refusal(message: String) -> Fault {
    ReadCause::of(message).into()
}

fn damaged(error: impl ToString) -> Fault {
    refusal(format!("the archive is damaged or truncated ({}); save it again", printable(&error.to_string())))
}

/// Makes the fault for long doubles that fit all of `encodings` equally well, or none if the list is empty.
fn unclear_long_doubles(encodings: Vec<LongDouble>) -> Fault {
    let names: Vec<_> = encodings.into_iter().map(LongDouble::name).collect();
    let finding = if names.is_empty() {
        "fit no known encoding".into()
    } else {
        format!("may be {}", names.join(", or "))
    };
    refusal(format!(
        "its long doubles (numpy's f16, or float128) {finding}, and the file does not say which machine wrote \
         them; on that machine, convert them with astype(float), or write them as text"
    ))
}

impl From<ArrayError> for ReadCause {
    fn from(error: ArrayError) -> Self {
        Self::of(error.to_string())
    }
}

impl<'a> Archive<'a> {
    pub fn open(bytes: &'a [u8]) -> Result<Self, Fault> {
        Ok(Self {
            zip: ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?,
            bytes_left: limits::FILE_BYTES,
        })
    }

    pub fn file_names(&mut self) -> Vec<String> {
        (0..self.zip.len())
            .filter_map(|index| Some(self.zip.by_index_raw(index).ok()?.name().ok()?.into_owned()))
            .collect()
    }

    /// Reads the header of the array `name`, if there is such an array. Each call counts the array's stated size
    /// against `bytes_left`.
    pub fn header(&mut self, name: &str) -> Result<Option<ArrayHeader>, Fault> {
        let Some(index) = self.zip.index_for_name(&format!("{name}.npy")) else { return Ok(None) };
        let entry = self.zip.by_index(index).map_err(damaged)?;
        let size = entry.size();
        self.bytes_left = self.bytes_left.checked_sub(size).ok_or_else(|| {
            refusal(format!("the archive unpacks beyond the limit of {} MiB", limits::FILE_BYTES >> 20))
        })?;
        let header = ArrayHeader::read(name, entry, size)?;
        ModelError::check_limit("entries of an array", header.len(), limits::DENSE_ENTRIES)?;
        Ok(Some(header))
    }

    /// Unpacks the arrays of `headers`, in the same order, and detects one encoding for all their long doubles.
    pub fn unpack(
        &mut self,
        headers: Vec<ArrayHeader>,
        notes: &mut Vec<String>,
    ) -> Result<Vec<Array>, Fault> {
        let mut arrays =
            headers.into_iter().map(|header| self.unpack_one(header)).collect::<Result<Vec<_>, _>>()?;
        let encoding =
            LongDouble::detect(arrays.iter().flat_map(Array::long_doubles)).map_err(unclear_long_doubles)?;
        if encoding != LongDouble::default() {
            notes.push(format!(
                "its long doubles were read as {}, which their bits fit best",
                encoding.name()
            ));
        }
        arrays.iter_mut().for_each(|array| array.long_double = encoding);
        Ok(arrays)
    }

    fn unpack_one(&mut self, header: ArrayHeader) -> Result<Array, Fault> {
        let entry = self.zip.by_name(&format!("{}.npy", header.name)).map_err(damaged)?;
        // The size that the archive states is not trusted: one byte more shows whether it is true.
        let mut bytes = Vec::new();
        entry.take(header.file_bytes() as u64 + 1).read_to_end(&mut bytes).map_err(damaged)?;
        Ok(Array::new(header, bytes)?)
    }

    /// Reads the array `alphabet`, which must name `symbols` symbols. Without that array, the symbols are numbered.
    pub fn alphabet(&mut self, symbols: usize) -> Result<Alphabet, Fault> {
        let Some(header) = self.header("alphabet")? else { return Ok(Alphabet::numbered(symbols)?) };
        ModelError::check_limit("symbols", symbols.max(header.len()), limits::SYMBOLS)?;
        ModelError::check_limit("bytes of `alphabet`", header.file_bytes(), limits::ALPHABET_BYTES)?;
        let miscounted =
            |names: usize| refusal(format!("`alphabet` has {names} names for {symbols} symbols"));
        // `alphabet="abc"` is one string, whose characters are the symbols.
        let is_one_string = header.shape.is_empty() && symbols > 1;
        if !is_one_string && header.len() != symbols {
            return Err(miscounted(header.len()));
        }
        let array = self.unpack_one(header)?;
        let names = if is_one_string {
            let text = array.text(0)?;
            if text.chars().count() != symbols {
                return Err(miscounted(text.chars().count()));
            }
            text.chars().map(String::from).collect()
        } else {
            (0..symbols).map(|item| array.text(item)).collect::<Result<_, _>>()?
        };
        Ok(Alphabet::new(names)?)
    }
}

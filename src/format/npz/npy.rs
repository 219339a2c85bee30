//! Reads and writes one array in numpy's `.npy` format. Each number is read at its exact value.
//!
//! A file has a magic string, a version, the length of its header, the header as a Python dictionary, and the data.

use std::io::Read;

use super::float::{self, FloatFormat, LongBits, LongDouble};
use crate::number::{COMPLEX_REMEDY, Number};
use crate::text::quoted;

/// The first bytes of every `.npy` file.
const MAGIC: &[u8] = b"\x93NUMPY";
/// numpy starts the data at a multiple of this many bytes.
const ALIGNMENT: usize = 64;
/// The longest header that is read. Only the description of a record type, which is refused anyway, needs more.
const MAX_HEADER_BYTES: u64 = 1 << 16;

/// Why an array cannot be read, with its name in the archive.
#[derive(Debug, thiserror::Error)]
#[error("the array {} {cause}", quoted(name))]
pub struct ArrayError {
    name: String,
    cause: ArrayCause,
}

/// What is wrong with an array. Each message completes a sentence that starts with the array's name.
#[derive(Debug, thiserror::Error)]
pub enum ArrayCause {
    #[error("is damaged or truncated; save it again")]
    Damaged,
    #[error(
        "holds pickled objects, which can run code and are never read; save numbers, or strings for the alphabet"
    )]
    Pickled,
    #[error("is complex; {COMPLEX_REMEDY}")]
    Complex,
    #[error("has the type {0}, which is no real number; convert it with astype(float)")]
    NotReal(String),
    #[error("holds NaN or infinity, which are no weights; repair the model")]
    NotFinite,
}

/// The type of an array's items, as the letter of numpy's type code gives it.
#[derive(Clone, Copy, PartialEq)]
enum ItemKind {
    /// An unsigned integer or a boolean.
    Unsigned,
    Signed,
    Float(FloatFormat),
    /// Two floats, of which the second is the imaginary part, and must be 0.
    Complex(FloatFormat),
    /// A float of 12 or 16 bytes, whose encoding the header does not state.
    LongDouble,
    /// A string of bytes, padded with NUL, which is read as UTF-8.
    Bytes,
    /// A string in UTF-32, padded with NUL.
    Unicode,
}

/// The length of one axis of an array, and how to step along it in the flat data.
#[derive(Clone, Copy, PartialEq)]
pub struct Axis {
    pub size: usize,
    /// The distance, in items, between neighbours along the axis.
    pub stride: usize,
}

impl Axis {
    /// The form of every axis of size 1. Its stride is never used, and is 0 so that all such axes compare equal.
    pub const SINGLE: Self = Self { size: 1, stride: 0 };
}

/// What a `.npy` file says of its array before the data. `read` ensures that it agrees with the stated size of the
/// file, and that no product of its sizes overflows.
pub struct ArrayHeader {
    pub name: String,
    pub shape: Vec<usize>,
    kind: ItemKind,
    item_bytes: usize,
    is_big_endian: bool,
    /// Whether the first axis varies fastest.
    is_fortran: bool,
    /// The offset in bytes of the first item from the start of the file.
    data_start: usize,
}

/// An unpacked array, whose bytes are exactly as many as its header says.
pub struct Array {
    pub header: ArrayHeader,
    /// The whole file, header included.
    bytes: Vec<u8>,
    /// The encoding of long doubles. The header does not state it, so the archive sets it from the data of all its
    /// arrays.
    pub long_double: LongDouble,
}

/// Returns the text after `key` and its colon in the header, which is a Python dictionary.
fn after_key<'a>(header: &'a str, key: &str) -> Option<&'a str> {
    Some(header.split_once(key)?.1.split_once(':')?.1.trim_start())
}

/// Parses a type description such as `<f8` into the kind of an item and its size in bytes.
fn kind(description: &str) -> Result<(ItemKind, usize), ArrayCause> {
    let code = description.trim_start_matches(['<', '>', '|', '=']);
    let (letter, size) = code.split_at_checked(1).ok_or(ArrayCause::Damaged)?;
    Ok(match (letter, size.parse::<u32>().map(|size| size as usize)) {
        ("O", _) => return Err(ArrayCause::Pickled),
        ("c", Ok(8)) => (ItemKind::Complex(float::SINGLE), 8),
        ("c", Ok(16)) => (ItemKind::Complex(float::DOUBLE), 16),
        ("c", _) => return Err(ArrayCause::Complex),
        ("b" | "u", Ok(size @ (1 | 2 | 4 | 8))) => (ItemKind::Unsigned, size),
        ("i", Ok(size @ (1 | 2 | 4 | 8))) => (ItemKind::Signed, size),
        ("f", Ok(2)) => (ItemKind::Float(float::HALF), 2),
        ("f", Ok(4)) => (ItemKind::Float(float::SINGLE), 4),
        ("f", Ok(8)) => (ItemKind::Float(float::DOUBLE), 8),
        ("f", Ok(size @ (12 | 16))) => (ItemKind::LongDouble, size),
        ("S", Ok(size @ 1..)) => (ItemKind::Bytes, size),
        ("U", Ok(size @ 1..)) => (ItemKind::Unicode, 4 * size),
        _ => return Err(ArrayCause::NotReal(quoted(description))),
    })
}

/// Reads the text of the header's dictionary, and returns it with the offset at which the data starts.
fn dictionary(file: &mut impl Read) -> Option<(String, usize)> {
    let mut start = [0; MAGIC.len() + 2];
    file.read_exact(&mut start).ok()?;
    let length_bytes = match start.strip_prefix(MAGIC)? {
        [1, _] => 2,
        [2 | 3, _] => 4,
        _ => return None,
    };
    let mut length = [0; 8];
    file.read_exact(&mut length[..length_bytes]).ok()?;
    let length = Some(u64::from_le_bytes(length)).filter(|length| *length <= MAX_HEADER_BYTES)? as usize;
    let mut text = vec![0; length];
    file.read_exact(&mut text).ok()?;
    Some((String::from_utf8(text).ok()?, start.len() + length_bytes + length))
}

impl ArrayHeader {
    /// Reads no more of `file` than its header, and checks it against the size that the archive states for the file.
    pub fn read(name: &str, mut file: impl Read, stated_bytes: u64) -> Result<Self, ArrayError> {
        let header = dictionary(&mut file)
            .ok_or(ArrayCause::Damaged)
            .and_then(|(dictionary, data_start)| Self::parse(name, &dictionary, data_start))
            .map_err(|cause| ArrayError { name: name.into(), cause })?;
        if header.file_bytes() as u64 == stated_bytes {
            Ok(header)
        } else {
            Err(header.error(ArrayCause::Damaged))
        }
    }

    fn parse(name: &str, dictionary: &str, data_start: usize) -> Result<Self, ArrayCause> {
        let description = after_key(dictionary, "descr").ok_or(ArrayCause::Damaged)?;
        let description =
            description.strip_prefix(['\'', '"']).and_then(|rest| rest.split(['\'', '"']).next());
        let description = description.ok_or_else(|| ArrayCause::NotReal("of a record".into()))?;
        let (kind, item_bytes) = kind(description)?;
        let sizes = after_key(dictionary, "shape").and_then(|rest| rest.strip_prefix('(')?.split(')').next());
        let sizes =
            sizes.ok_or(ArrayCause::Damaged)?.split(',').map(|size| size.trim().trim_end_matches('L'));
        let shape: Vec<usize> = sizes
            .filter(|size| !size.is_empty())
            .map(str::parse)
            .collect::<Result<_, _>>()
            .map_err(|_| ArrayCause::Damaged)?;
        // After this check, no product of sizes overflows, even where one of them is 0.
        let data_bytes =
            shape.iter().try_fold(item_bytes, |product, size| product.checked_mul(*size.max(&1)));
        data_bytes.and_then(|bytes| bytes.checked_add(data_start)).ok_or(ArrayCause::Damaged)?;
        Ok(Self {
            name: name.into(),
            shape,
            kind,
            item_bytes,
            is_big_endian: description.starts_with('>'),
            is_fortran: after_key(dictionary, "fortran_order").is_some_and(|value| value.starts_with("True")),
            data_start,
        })
    }

    pub fn error(&self, cause: ArrayCause) -> ArrayError {
        ArrayError { name: self.name.clone(), cause }
    }

    /// Returns the number of items.
    pub fn len(&self) -> usize {
        self.shape.iter().product()
    }

    /// Returns the size that the whole file must have, header included.
    pub fn file_bytes(&self) -> usize {
        self.data_start + self.len() * self.item_bytes
    }

    pub fn axis(&self, axis: usize) -> Axis {
        let faster_axes = if self.is_fortran { &self.shape[..axis] } else { &self.shape[axis + 1..] };
        match self.shape[axis] {
            1 => Axis::SINGLE,
            size => Axis { size, stride: faster_axes.iter().product() },
        }
    }
}

impl Array {
    pub fn new(header: ArrayHeader, bytes: Vec<u8>) -> Result<Self, ArrayError> {
        if bytes.len() != header.file_bytes() {
            return Err(header.error(ArrayCause::Damaged));
        }
        Ok(Self { header, bytes, long_double: LongDouble::default() })
    }

    /// Returns the bits of all items if they are long doubles, and nothing otherwise.
    pub fn long_doubles(&self) -> impl Iterator<Item = LongBits> + Clone {
        let count = if self.header.kind == ItemKind::LongDouble { self.header.len() } else { 0 };
        (0..count).map(|item| self.long_bits(item))
    }

    fn long_bits(&self, item: usize) -> LongBits {
        LongBits { bits: self.bits(item), is_big_endian: self.header.is_big_endian }
    }

    fn item(&self, item: usize) -> &[u8] {
        let ArrayHeader { data_start, item_bytes, .. } = self.header;
        &self.bytes[data_start + item * item_bytes..][..item_bytes]
    }

    /// Reads at most 16 bytes as an unsigned integer in the array's byte order.
    fn integer_of(&self, bytes: &[u8]) -> u128 {
        let append = |bits: u128, byte: &u8| bits << 8 | u128::from(*byte);
        if self.header.is_big_endian {
            bytes.iter().fold(0, append)
        } else {
            bytes.iter().rev().fold(0, append)
        }
    }

    fn bits(&self, item: usize) -> u128 {
        self.integer_of(self.item(item))
    }

    /// Returns the exact value of the item at position `item` in the flat data. It refuses strings, NaN and infinity.
    pub fn number(&self, item: usize) -> Result<Number, ArrayError> {
        let spare_bits = 128usize.saturating_sub(8 * self.header.item_bytes);
        let value = match self.header.kind {
            ItemKind::Unsigned => Some(Number::binary(self.bits(item) as i128, 0)),
            ItemKind::Signed => {
                Some(Number::binary((self.bits(item) << spare_bits) as i128 >> spare_bits, 0))
            }
            ItemKind::Float(fields) => fields.value(self.bits(item)),
            ItemKind::Complex(fields) => {
                let (real, imaginary) = self.item(item).split_at(self.header.item_bytes / 2);
                if fields.value(self.integer_of(imaginary)).is_none_or(|part| !part.is_zero()) {
                    return Err(self.header.error(ArrayCause::Complex));
                }
                fields.value(self.integer_of(real))
            }
            ItemKind::LongDouble => self.long_double.value(self.long_bits(item)),
            ItemKind::Bytes | ItemKind::Unicode => {
                return Err(self.header.error(ArrayCause::NotReal("of a string".into())));
            }
        };
        value.ok_or_else(|| self.header.error(ArrayCause::NotFinite))
    }

    /// Returns the item at position `item` as a string without its padding. A number is written out.
    pub fn text(&self, item: usize) -> Result<String, ArrayError> {
        let text = match self.header.kind {
            ItemKind::Bytes => String::from_utf8(self.item(item).to_vec()).ok(),
            ItemKind::Unicode => {
                self.item(item).chunks(4).map(|unit| char::from_u32(self.integer_of(unit) as u32)).collect()
            }
            _ => return Ok(self.number(item)?.to_string()),
        };
        Ok(text.ok_or_else(|| self.header.error(ArrayCause::Damaged))?.trim_end_matches('\0').into())
    }
}

/// Builds a `.npy` file of version 1.0 around `data`, which is in C order and of the type `description`, such as `<f8`.
pub fn write(description: &str, shape: &[usize], data: impl Iterator<Item = u8>) -> Vec<u8> {
    let sizes: String = shape.iter().map(|size| format!("{size}, ")).collect();
    let header = format!("{{'descr': '{description}', 'fortran_order': False, 'shape': ({sizes}), }}");
    let length = (MAGIC.len() + 5 + header.len()).next_multiple_of(ALIGNMENT) - MAGIC.len() - 4;
    let mut bytes =
        [MAGIC, &[1, 0], &(length as u16).to_le_bytes(), format!("{header:<0$}\n", length - 1).as_bytes()]
            .concat();
    bytes.extend(data);
    bytes
}

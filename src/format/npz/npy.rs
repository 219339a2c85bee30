//! One array in numpy's binary format, with each number at its exact value.

use std::io::Read;

use super::float::{self, FloatFormat, LongBits, LongDouble};
use crate::automaton::{COMPLEX_REMEDY, Number};
use crate::text::quoted;

const MAGIC: &[u8] = b"\x93NUMPY";
/// numpy starts the data at a multiple of this.
const ALIGNMENT: usize = 64;
/// Only the description of a record, which is refused anyway, makes a header longer.
const MAX_HEADER_BYTES: u64 = 1 << 16;

#[derive(Debug, thiserror::Error)]
#[error("the array {} {cause}", quoted(name))]
pub struct ArrayError {
    name: String,
    cause: ArrayCause,
}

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

#[derive(Clone, Copy, PartialEq)]
enum ItemKind {
    Unsigned,
    Signed,
    Float(FloatFormat),
    LongDouble,
    Bytes,
    Unicode,
}

/// One axis of an array.
#[derive(Clone, Copy, PartialEq)]
pub struct Axis {
    pub size: usize,
    /// The items between neighbours along it.
    pub stride: usize,
}

impl Axis {
    /// Any axis of size 1, since such an axis has no neighbours to be apart.
    pub const SINGLE: Self = Self { size: 1, stride: 0 };
}

/// What a file says of its array before the data. It agrees with the stated size of the file.
pub struct ArrayHeader {
    pub name: String,
    pub shape: Vec<usize>,
    kind: ItemKind,
    item_bytes: usize,
    is_big_endian: bool,
    /// Whether the first axis varies fastest.
    is_fortran: bool,
    data_start: usize,
}

pub struct Array {
    pub header: ArrayHeader,
    /// The whole file.
    bytes: Vec<u8>,
    /// The header does not say, so the archive sets it from the data of all its arrays.
    pub long_double: LongDouble,
}

/// What follows `key` in the header, which is a Python dictionary.
fn after_key<'a>(header: &'a str, key: &str) -> Option<&'a str> {
    Some(header.split_once(key)?.1.split_once(':')?.1.trim_start())
}

fn kind(description: &str) -> Result<(ItemKind, usize), ArrayCause> {
    let code = description.trim_start_matches(['<', '>', '|', '=']);
    let (letter, size) = code.split_at_checked(1).ok_or(ArrayCause::Damaged)?;
    Ok(match (letter, size.parse::<u32>().map(|size| size as usize)) {
        ("O", _) => return Err(ArrayCause::Pickled),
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

/// The dictionary of the header, and where the data starts.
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
    /// Reads no more of `file` than its header.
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

    /// The number of items.
    pub fn len(&self) -> usize {
        self.shape.iter().product()
    }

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

    /// Its items if they are long doubles, and else none.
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

    /// By its place in the file.
    pub fn number(&self, item: usize) -> Result<Number, ArrayError> {
        let spare_bits = 128usize.saturating_sub(8 * self.header.item_bytes);
        let value = match self.header.kind {
            ItemKind::Unsigned => Some(Number::binary(self.bits(item) as i128, 0)),
            ItemKind::Signed => {
                Some(Number::binary((self.bits(item) << spare_bits) as i128 >> spare_bits, 0))
            }
            ItemKind::Float(fields) => fields.value(self.bits(item)),
            ItemKind::LongDouble => self.long_double.value(self.long_bits(item)),
            ItemKind::Bytes | ItemKind::Unicode => {
                return Err(self.header.error(ArrayCause::NotReal("of a string".into())));
            }
        };
        value.ok_or_else(|| self.header.error(ArrayCause::NotFinite))
    }

    /// A string, or a number as one.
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

/// A file with the type `description`, in C order.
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

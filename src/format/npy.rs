//! One array in numpy's binary format, with each number at its exact value.

use crate::automaton::{COMPLEX_REMEDY, Number};
use crate::text::quoted;

const MAGIC: &[u8] = b"\x93NUMPY";
/// numpy starts the data at a multiple of this.
const ALIGNMENT: usize = 64;

#[derive(Debug, thiserror::Error)]
pub enum ArrayError {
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
enum Kind {
    Unsigned,
    Signed,
    /// With this many bits of exponent and of fraction.
    Float(u32, u32),
    /// The 80 bits of x87, whose leading 1 is written out.
    Extended,
    Bytes,
    Unicode,
}

pub struct Array {
    pub shape: Vec<usize>,
    /// In items, for each axis.
    strides: Vec<usize>,
    kind: Kind,
    item_bytes: usize,
    is_big_endian: bool,
    bytes: Vec<u8>,
    data_start: usize,
}

/// What follows `key` in the header, which is a Python dictionary.
fn after_key<'a>(header: &'a str, key: &str) -> Option<&'a str> {
    Some(header.split_once(key)?.1.split_once(':')?.1.trim_start())
}

fn kind(description: &str) -> Result<(Kind, usize), ArrayError> {
    let code = description.trim_start_matches(['<', '>', '|', '=']);
    let (letter, size) = code.split_at_checked(1).ok_or(ArrayError::Damaged)?;
    Ok(match (letter, size.parse::<u32>().map(|size| size as usize)) {
        ("O", _) => return Err(ArrayError::Pickled),
        ("c", _) => return Err(ArrayError::Complex),
        ("b" | "u", Ok(size @ (1 | 2 | 4 | 8))) => (Kind::Unsigned, size),
        ("i", Ok(size @ (1 | 2 | 4 | 8))) => (Kind::Signed, size),
        ("f", Ok(2)) => (Kind::Float(5, 10), 2),
        ("f", Ok(4)) => (Kind::Float(8, 23), 4),
        ("f", Ok(8)) => (Kind::Float(11, 52), 8),
        ("f", Ok(size @ (12 | 16))) => (Kind::Extended, size),
        ("S", Ok(size @ 1..)) => (Kind::Bytes, size),
        ("U", Ok(size @ 1..)) => (Kind::Unicode, 4 * size),
        _ => return Err(ArrayError::NotReal(quoted(description))),
    })
}

fn header(bytes: &[u8]) -> Option<(&str, usize)> {
    let (length, start) = match *bytes.strip_prefix(MAGIC)? {
        [1, _, a, b, ..] => (usize::from(u16::from_le_bytes([a, b])), 10),
        [2 | 3, _, a, b, c, d, ..] => (u32::from_le_bytes([a, b, c, d]) as usize, 12),
        _ => return None,
    };
    Some((std::str::from_utf8(bytes.get(start..start + length)?).ok()?, start + length))
}

impl Array {
    pub fn parse(bytes: Vec<u8>) -> Result<Self, ArrayError> {
        let (header, data_start) = header(&bytes).ok_or(ArrayError::Damaged)?;
        let description = after_key(header, "descr").ok_or(ArrayError::Damaged)?;
        let description =
            description.strip_prefix(['\'', '"']).and_then(|rest| rest.split(['\'', '"']).next());
        let description = description.ok_or_else(|| ArrayError::NotReal("of a record".into()))?;
        let (kind, item_bytes) = kind(description)?;
        let sizes = after_key(header, "shape").and_then(|rest| rest.strip_prefix('(')?.split(')').next());
        let sizes =
            sizes.ok_or(ArrayError::Damaged)?.split(',').map(|size| size.trim().trim_end_matches('L'));
        let shape: Vec<usize> = sizes
            .filter(|size| !size.is_empty())
            .map(str::parse)
            .collect::<Result<_, _>>()
            .map_err(|_| ArrayError::Damaged)?;
        let data_bytes =
            shape.iter().try_fold(item_bytes, |product, size| product.checked_mul(*size.max(&1)));
        if data_bytes.is_none_or(|wanted| !shape.contains(&0) && wanted != bytes.len() - data_start) {
            return Err(ArrayError::Damaged);
        }
        let is_fortran = after_key(header, "fortran_order").is_some_and(|value| value.starts_with("True"));
        let stride =
            |axis: usize| if is_fortran { &shape[..axis] } else { &shape[axis + 1..] }.iter().product();
        let (strides, is_big_endian) = ((0..shape.len()).map(stride).collect(), description.starts_with('>'));
        let mut array = Self { shape, strides, kind, item_bytes, is_big_endian, bytes, data_start };
        // A long double is x87's on some machines and of 128 bits on others, and the header does not say.
        let is_x87 = |bits: u128| {
            (bits >> 64 & 0x7fff != 0) == (bits >> 63 & 1 == 1)
                && (bits >> 64 & 0x7fff != 0 || bits as u64 == 0)
        };
        let looks_quadruple =
            |bits: u128| bits as u64 == 0 && (0x3c00..0x4400).contains(&(bits >> 112 & 0x7fff));
        if kind == Kind::Extended && item_bytes == 16 {
            let all = || (0..array.len()).map(|item| array.bits(item));
            if !all().all(is_x87) || all().all(|bits| bits == 0 || looks_quadruple(bits)) {
                array.kind = Kind::Float(15, 112);
            }
        }
        Ok(array)
    }

    pub fn len(&self) -> usize {
        self.shape.iter().product()
    }

    /// Adds an axis of size 1 before `axis`.
    pub fn insert_axis(&mut self, axis: usize) {
        self.shape.insert(axis, 1);
        self.strides.insert(axis, 0);
    }

    fn item(&self, item: usize) -> &[u8] {
        &self.bytes[self.data_start + item * self.item_bytes..][..self.item_bytes]
    }

    fn integer_of(&self, bytes: &[u8]) -> u128 {
        let append = |bits: u128, byte: &u8| bits << 8 | u128::from(*byte);
        if self.is_big_endian { bytes.iter().fold(0, append) } else { bytes.iter().rev().fold(0, append) }
    }

    fn bits(&self, item: usize) -> u128 {
        self.integer_of(self.item(item))
    }

    pub fn at(&self, indices: [usize; 3]) -> Result<Number, ArrayError> {
        self.number(indices.iter().zip(&self.strides).map(|(index, stride)| index * stride).sum())
    }

    /// By its place in the file.
    pub fn number(&self, item: usize) -> Result<Number, ArrayError> {
        let (bits, spare) = (self.bits(item), 128usize.saturating_sub(8 * self.item_bytes));
        let (exponent_bits, fraction_bits, stored_bits) = match self.kind {
            Kind::Unsigned => return Ok(Number::binary(bits as i128, 0)),
            Kind::Signed => return Ok(Number::binary((bits << spare) as i128 >> spare, 0)),
            Kind::Float(exponent, fraction) => (exponent, fraction, fraction),
            Kind::Extended => (15, 63, 64),
            Kind::Bytes | Kind::Unicode => return Err(ArrayError::NotReal("of a string".into())),
        };
        let highest = (1 << exponent_bits) - 1;
        let biased = (bits >> stored_bits) as i32 & highest;
        let size = ((bits % (1 << stored_bits)) | (u128::from(biased > 0) << fraction_bits)) as i128;
        let digits = if bits >> (stored_bits + exponent_bits) & 1 == 1 { -size } else { size };
        match biased == highest {
            true => Err(ArrayError::NotFinite),
            false => Ok(Number::binary(digits, biased.max(1) - highest / 2 - fraction_bits as i32)),
        }
    }

    /// A string, or a number as one.
    pub fn text(&self, item: usize) -> Result<String, ArrayError> {
        let text = match self.kind {
            Kind::Bytes => String::from_utf8(self.item(item).to_vec()).ok(),
            Kind::Unicode => {
                self.item(item).chunks(4).map(|unit| char::from_u32(self.integer_of(unit) as u32)).collect()
            }
            _ => return Ok(self.number(item)?.to_string()),
        };
        Ok(text.ok_or(ArrayError::Damaged)?.trim_end_matches('\0').into())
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

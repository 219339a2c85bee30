use num_rational::BigRational;
use rand::SeedableRng;

use super::*;
use crate::format::tests::read_with;
use crate::format::{OutputFormat, ReadOptions};
use crate::search::{Random, below, fraction};
use crate::testing::{example, rational};

fn archive(arrays: &[(&str, Vec<u8>)]) -> Vec<u8> {
    let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in arrays {
        zip.start_file(format!("{name}.npy"), SimpleFileOptions::default()).unwrap();
        zip.write_all(bytes).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

fn int8_array(shape: &[usize], values: &[i8]) -> Vec<u8> {
    npy::write("|i1", shape, values.iter().map(|value| *value as u8))
}

/// Builds the archive of an automaton with one state, whose only transition has `data` for its weight.
fn one_state(description: &str, data: &[u8]) -> Vec<u8> {
    let transitions = npy::write(description, &[1, 1, 1], data.iter().copied());
    archive(&[
        ("initial", int8_array(&[1], &[1])),
        ("final", int8_array(&[1, 1], &[1])),
        ("transitions", transitions),
    ])
}

fn refusal_of(bytes: Vec<u8>) -> String {
    read_with(bytes, &ReadOptions::default()).unwrap_err().to_string()
}

#[test]
fn every_real_type_is_taken_at_its_exact_value() {
    let extended = [&[1, 0, 0, 0, 0, 0, 0, 0xc0, 0xff, 0xbf][..], &[7; 6]].concat();
    let quadruple = (0x3fff_8000u128 << 96).to_le_bytes();
    for (description, data, value) in [
        ("<f8", &0.1f64.to_le_bytes()[..], "3602879701896397/36028797018963968"),
        (">f4", &(-0.1f32).to_be_bytes(), "-13421773/134217728"),
        ("<f2", &[1, 0], "1/16777216"),
        (">i2", &[0xff, 0xfe], "-2"),
        ("<u8", &[0xff; 8], "18446744073709551615"),
        ("|b1", &[1], "1"),
        ("<f16", &extended, "-13835058055282163713/9223372036854775808"),
        ("<f16", &quadruple, "3/2"),
    ] {
        let automaton = read_with(one_state(description, data), &ReadOptions::default()).unwrap().source;
        assert_eq!(automaton.weight("0").unwrap(), rational(value), "{description}");
        assert_eq!(automaton.to_json().unwrap().parse::<Automaton>().unwrap(), *automaton);
    }
}

#[test]
fn cores_are_a_tensor_train_in_the_memory_order_of_c_or_fortran() {
    let mut fortran = int8_array(&[2, 2, 2], &[1, 5, 3, 7, 2, 6, 4, 8]);
    let at = fortran.windows(5).position(|word| word == b"False").unwrap();
    fortran[at..at + 5].copy_from_slice(b"True ");
    for middle in [int8_array(&[2, 2, 2], &[1, 2, 3, 4, 5, 6, 7, 8]), fortran] {
        let cores = [
            ("arr_0", int8_array(&[2, 2], &[1, -1, 2, 3])),
            ("arr_1", middle),
            ("arr_2", int8_array(&[2, 2, 1], &[1, 2, 3, 4])),
        ];
        let options = ReadOptions { axes: "lsr".parse().ok(), ..ReadOptions::default() };
        let input = read_with(archive(&cores), &options).unwrap();
        // (2, 3) · ((3, 4), (7, 8)) · (1, 3)
        assert_eq!(
            (input.source.weight("110").unwrap(), input.source.tensor_shape().unwrap().length()),
            (rational("123"), 3)
        );
    }
}

#[test]
fn a_complex_array_without_imaginary_parts_is_read() {
    let little = [0.75f64, -0.0].map(f64::to_le_bytes).concat();
    let big = [0.75f32, 0.0].map(f32::to_be_bytes).concat();
    for bytes in [one_state("<c16", &little), one_state(">c8", &big)] {
        let automaton = read_with(bytes, &ReadOptions::default()).unwrap().source;
        assert_eq!(automaton.transitions()[0].weight.to_rational(), rational("3/4"));
    }
}

#[test]
fn what_is_no_real_array_is_refused_by_name() {
    assert!(refusal_of(one_state("|O", b"\x80\x04")).contains("pickled"));
    assert!(refusal_of(one_state("<c16", &[1; 16])).contains("modulus"));
    assert!(refusal_of(one_state("<f8", &f64::NAN.to_le_bytes())).contains("NaN"));
    assert!(refusal_of(one_state("<f8", &[0; 7])).contains("truncated"));
    assert!(refusal_of(archive(&[("weights", int8_array(&[1], &[1]))])).contains("`weights.npy`"));
    let mut swollen = one_state("|i1", &[1]);
    let directory = swollen.windows(4).rposition(|word| word == b"PK\x01\x02").unwrap();
    swollen[directory + 24..directory + 28].copy_from_slice(&(2u32 << 30).to_le_bytes());
    assert!(refusal_of(swollen).contains("beyond the limit"));
}

#[test]
fn an_archive_is_read_back() {
    let parens = example("parens").source;
    let written = crate::format::write(&parens, OutputFormat::Npz).unwrap();
    assert_eq!(read_with(written.bytes, &ReadOptions::default()).unwrap().source, parens);
}

/// Builds an archive whose headers and stated sizes agree, but whose data is cut short, which shows only on unpacking.
/// Each array is given by its name, type and shape.
fn with_unreadable_data(arrays: &[(&str, &str, &[usize])]) -> Vec<u8> {
    let stated = |description: &str, shape: &[usize]| {
        let item_bytes = description[2..].parse::<usize>().unwrap();
        (npy::write(description, shape, [].into_iter()).len() + item_bytes * shape.iter().product::<usize>())
            as u32
    };
    let files = arrays
        .iter()
        .map(|&(name, description, shape)| (name, npy::write(description, shape, [0; 9].into_iter())));
    let mut bytes = archive(&files.collect::<Vec<_>>());
    let entries: Vec<_> = (0..bytes.len()).filter(|&at| bytes[at..].starts_with(b"PK\x01\x02")).collect();
    for (entry, &(_, description, shape)) in entries.into_iter().zip(arrays) {
        bytes[entry + 24..entry + 28].copy_from_slice(&stated(description, shape).to_le_bytes());
    }
    bytes
}

#[test]
fn limits_and_shapes_are_checked_before_any_data_is_unpacked() {
    let matrices = |initial: &[usize], transitions: &[usize], alphabet: &str| {
        refusal_of(with_unreadable_data(&[
            ("initial", "|i1", initial),
            ("final", "|i1", &transitions[1..2]),
            ("transitions", "|i1", transitions),
            ("alphabet", alphabet, &transitions[..1]),
        ]))
    };
    let train = |shapes: [&[usize]; 3]| {
        let cores: Vec<_> = ["arr_0", "arr_1", "arr_2"]
            .into_iter()
            .zip(shapes)
            .map(|(name, shape)| (name, "|i1", shape))
            .collect();
        refusal_of(with_unreadable_data(&cores))
    };
    for (message, cause) in [
        (matrices(&[2], &[2, 2, 2], "|S1"), "damaged"),
        (matrices(&[1000], &[400, 1000, 1000], "|S1"), "400000000 entries of an array are beyond the limit"),
        (matrices(&[40_000_000], &[2, 2, 2], "|S1"), "`initial` has the shape"),
        (matrices(&[1], &[40_000_000, 1, 1], "|S1"), "symbols are beyond the limit"),
        (matrices(&[2], &[2, 2, 2], "|S400000000"), "bytes of `alphabet` are beyond the limit"),
        (
            train([&[1, 10_000, 4000], &[4000, 2, 4000], &[4000, 2, 1]]),
            "entries of the cores are beyond the limit",
        ),
        (train([&[1, 2, 4000], &[4000, 2, 4000], &[4001, 2, 1]]), "`arr_2` has the shape"),
    ] {
        assert!(message.contains(cause), "{message}; expected {cause}");
    }
}

#[test]
fn a_gap_among_the_cores_is_refused() {
    let core = || int8_array(&[1, 2, 1], &[1, 2]);
    assert!(refusal_of(archive(&[("arr_0", core()), ("arr_2", core())])).contains("`arr_1` is missing"));
}

/// Encodes a normal double as a little-endian long double in each encoding: x87, binary128 and double-double.
fn long_doubles(value: f64, padding: u128) -> [u128; 3] {
    let bits = u128::from(value.to_bits());
    let (sign, exponent, fraction) = (bits >> 63, (bits >> 52 & 0x7ff) + 16383 - 1023, bits % (1 << 52));
    let x87 = padding << 80 | sign << 79 | exponent << 64 | 1 << 63 | fraction << 11;
    [x87, sign << 127 | exponent << 112 | fraction << 60, bits]
}

fn read_long_doubles(description: &str, items: &[u128]) -> Result<Vec<BigRational>, String> {
    let bytes =
        |item: &u128| if description.starts_with('>') { item.to_be_bytes() } else { item.to_le_bytes() };
    let transitions = npy::write(description, &[items.len(), 1, 1], items.iter().flat_map(bytes));
    let ends = || int8_array(&[1], &[1]);
    let file = archive(&[("initial", ends()), ("final", ends()), ("transitions", transitions)]);
    let automaton = read_with(file, &ReadOptions::default()).map_err(|error| error.to_string())?.source;
    Ok(automaton.symbols().iter().map(|symbol| automaton.weight(symbol).unwrap()).collect())
}

#[test]
fn the_long_doubles_of_any_machine_are_read_right_or_refused() {
    let random = &mut Random::seed_from_u64(1);
    let mut refused = 0;
    for round in 0..600 {
        let mut value = || match round % 3 {
            0 => (1 + below(random, 16)) as f64 / 8.0,
            1 => fraction(random) - 0.5,
            _ => (fraction(random) - 0.5) * 10f64.powi(below(random, 80) as i32 - 40),
        };
        let values: Vec<_> = (0..1 + round % 7).map(|_| value()).collect();
        let expected: Vec<_> = values.iter().map(|value| BigRational::from_float(*value).unwrap()).collect();
        let encoded: Vec<_> = values
            .iter()
            .map(|value| long_doubles(*value, below(random, 1 << (round % 2 * 48)) as u128))
            .collect();
        for machine in 0..3 {
            match read_long_doubles("<f16", &encoded.iter().map(|item| item[machine]).collect::<Vec<_>>()) {
                Ok(weights) => assert_eq!(weights, expected, "{values:?} of machine {machine}"),
                Err(message) => refused += usize::from(message.contains("long doubles")),
            }
        }
    }
    assert!(refused < 30, "{refused} of 1,800 archives were refused");
}

#[test]
fn long_doubles_keep_their_low_half_and_their_range_and_may_be_ambiguous() {
    let power = |exponent: i32| rational("2").pow(exponent);
    let pair = u128::from(2f64.powi(-60).to_bits()) << 64 | u128::from(1f64.to_bits());
    assert_eq!(read_long_doubles("<f16", &[pair]), Ok(vec![power(0) + power(-60)]));
    assert_eq!(read_long_doubles("<f16", &[(16383 - 9000) << 64 | 1 << 63]), Ok(vec![power(-9000)]));
    assert!(
        read_long_doubles("<f16", &[0x1234 << 112 | 0x7fff << 64 | 3 << 62]).unwrap_err().contains("NaN")
    );
    // With the most significant byte first, binary128's 1 is also a pair of doubles that sum to 1.9375.
    assert!(
        read_long_doubles(">f16", &[0x3fff << 112]).unwrap_err().contains("binary128, as on ARM, or pairs")
    );
}

/// Builds the archive of an arbitrary train with these ranks and sizes and its axes in `order`, and lists each
/// element's word and value. With `has_flat_ends`, the end cores leave out their outer rank.
fn saved_train(
    ranks: &[usize],
    sizes: &[usize],
    order: &str,
    has_flat_ends: bool,
) -> (Vec<u8>, Vec<(String, i64)>) {
    let entry = |position: usize, [left, index, right]: [usize; 3]| {
        (((position * 31 + left * 17 + index * 7 + right * 3 + 1).pow(2) % 23) as i8) - 11
    };
    let axes: Vec<_> = order.chars().map(|letter| "lsr".find(letter).unwrap()).collect();
    let names: Vec<_> = (0..sizes.len()).map(|position| format!("arr_{position}")).collect();
    let (mut cores, mut rows) = (Vec::new(), vec![(String::new(), vec![1i64])]);
    for (position, &size) in sizes.iter().enumerate() {
        let extents = [ranks[position], size, ranks[position + 1]];
        let value = |mut item: usize| {
            let mut indices = [0; 3];
            axes.iter()
                .rev()
                .for_each(|&axis| (indices[axis], item) = (item % extents[axis], item / extents[axis]));
            entry(position, indices)
        };
        let is_outer = |axis: usize| (axis, position) == (0, 0) || (axis, position + 1) == (2, sizes.len());
        let shape: Vec<_> = axes
            .iter()
            .filter(|&&axis| !(has_flat_ends && is_outer(axis)))
            .map(|&axis| extents[axis])
            .collect();
        cores.push((
            &*names[position],
            int8_array(&shape, &(0..extents.iter().product()).map(value).collect::<Vec<_>>()),
        ));
        let extended = |(word, row): &(String, Vec<i64>), index: usize| {
            let sum = |right| {
                (0..extents[0]).map(|left| row[left] * i64::from(entry(position, [left, index, right]))).sum()
            };
            (format!("{word}{index}"), (0..extents[2]).map(sum).collect())
        };
        rows = rows.iter().flat_map(|row| (0..size).map(|index| extended(row, index))).collect();
    }
    (archive(&cores), rows.into_iter().map(|(word, row)| (word, row[0])).collect())
}

#[test]
fn cores_in_any_order_of_axes_are_read_right_or_refused_until_the_order_is_stated() {
    let shapes: [(&[usize], &[usize], bool); 5] = [
        (&[1, 2, 2, 2, 1], &[2, 2, 2, 2], true),
        (&[1, 2, 1], &[2, 2], true),
        (&[1, 2, 4, 2, 1], &[2, 2, 2, 2], false),
        (&[1, 3, 3, 1], &[2, 2, 2], false),
        (&[1, 1, 1, 1], &[2, 3, 2], false),
    ];
    for (ranks, sizes, is_ambiguous_with_flat_ends) in shapes {
        for (order, has_flat_ends) in
            ["lsr", "lrs", "slr", "rsl"].into_iter().flat_map(|order| [(order, false), (order, true)])
        {
            let (bytes, elements) = saved_train(ranks, sizes, order, has_flat_ends);
            let mut readings =
                vec![read_with(&bytes, &ReadOptions { axes: order.parse().ok(), ..ReadOptions::default() })];
            if is_ambiguous_with_flat_ends && has_flat_ends {
                assert!(refusal_of(bytes).contains("axes(\"lrs\")"), "{ranks:?} {order}");
            } else if order != "rsl" {
                readings.push(read_with(&bytes, &ReadOptions::default()));
            }
            for automaton in readings.into_iter().map(|input| input.unwrap().source) {
                let is_right = |(word, value): &(String, i64)| {
                    automaton.weight(word).unwrap() == rational(&value.to_string())
                };
                assert!(elements.iter().all(is_right), "{ranks:?} {order} {has_flat_ends}");
            }
        }
    }
}

#[test]
fn a_train_keeps_the_sizes_of_the_cores_between_its_ends() {
    let (bytes, _) = saved_train(&[1, 2, 2, 1], &[2, 3, 4], "lsr", false);
    let sizes = |initial_state, final_state| {
        let options = ReadOptions { initial_state, final_state, ..ReadOptions::default() };
        read_with(&bytes, &options).unwrap().source.tensor_shape().map(|shape| shape.0.clone())
    };
    // The layers hold the states 0, 1 and 2, 3 and 4, and 5.
    assert_eq!(sizes(None, None), Some(vec![2, 3, 4]));
    assert_eq!(sizes(Some(2), None), Some(vec![3, 4]));
    assert_eq!(sizes(Some(1), Some(3)), Some(vec![3]));
    assert_eq!(sizes(Some(4), Some(1)), None);
}

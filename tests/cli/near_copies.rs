//! The rule of `--distinct`, written from the manual.

/// Computes the edit distance by the textbook table.
fn edit_distance<T: PartialEq>(first: &[T], second: &[T]) -> usize {
    let mut row: Vec<_> = (0..=second.len()).collect();
    for (index, own) in first.iter().enumerate() {
        let above = std::mem::replace(&mut row, vec![index + 1]);
        for (column, other) in second.iter().enumerate() {
            row.push(
                (above[column] + usize::from(own != other)).min(above[column + 1] + 1).min(row[column] + 1),
            );
        }
    }
    row[second.len()]
}

pub fn is_near_copy<T: PartialEq>(first: &[T], second: &[T], symbols: usize) -> bool {
    let allowed = (first.len().max(second.len()) + 1) / if symbols > 2 { 3 } else { 4 };
    edit_distance(first, second) <= allowed.min(30)
}

pub fn has_no_near_copies<T: PartialEq>(words: &[&[T]], symbols: usize) -> bool {
    (0..words.len())
        .all(|rank| words[..rank].iter().all(|better| !is_near_copy(better, words[rank], symbols)))
}

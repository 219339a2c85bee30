//! Parses one array of matrix text, as numpy, torch or MATLAB prints it or as people paste it.
//!
//! The scanner collects the innermost bracketed lists as rows, and skips wrappers such as `np.array(…)` that leave the
//! numbers as they are. It evaluates nothing, so it refuses whatever could change them, such as `.T`.

use super::error::{AtLine, Fault};
use crate::limits;
use crate::number::{Number, NumberError};
use crate::text::quoted;

/// The functions that leave the numbers as they are, in lower case and without a module such as `np.`.
#[rustfmt::skip]
const PLAIN_CALLS: [&str; 32] = [
    "array", "asarray", "ndarray", "matrix", "devicearray", "tensor", "as_tensor", "from_numpy", "floattensor",
    "doubletensor", "parameter", "constant", "float", "float16", "float32", "float64", "double", "int", "int32",
    "int64", "decimal", "mpf", "int8", "int16", "uint8", "uint16", "uint32", "uint64", "half", "single",
    "longdouble", "float128",
];
/// Arguments that say how an array is stored, and not what it holds.
const PLAIN_ARGUMENTS: [&str; 9] =
    ["dtype", "device", "requires_grad", "grad_fn", "shape", "size", "order", "copy", "weak_type"];
/// What torch prints above a trained tensor.
const PARAMETER_LINE: &str = "Parameter containing:";

/// The advice for a file in which a comma, as in `0,5`, may be a decimal one.
const COMMA_REMEDY: &str =
    "a decimal comma cannot be told from a comma between numbers; write decimal points";

/// The innermost lists of an array, each after the number of the line on which it starts. No row is empty.
pub type Rows = Vec<(usize, Vec<Number>)>;

/// How the numbers of a whole file are set apart, which tells whether a comma may be a decimal one.
#[derive(Default)]
pub struct Separators {
    /// The first line with a comma between two digits.
    tight_comma: Option<usize>,
    /// Whether two numbers were separated by white space alone.
    spaced: bool,
}

impl Separators {
    /// Makes the fault for an array of the wrong shape. It points to a possible decimal comma, if one was seen.
    pub fn shape_fault(&self, line: usize, message: &str) -> Fault {
        match self.tight_comma {
            Some(comma) => Fault::syntax(line, format!("{message} (see line {comma}: {COMMA_REMEDY})")),
            None => Fault::syntax(line, message),
        }
    }
}

/// What the scanner passed last, which shows when two numbers have no comma or bracket between them.
#[derive(Clone, Copy, PartialEq)]
enum LastToken {
    Number,
    Other,
}

/// The state of parsing one array, which carries over from line to line since rows may wrap.
struct Scanner<'a> {
    rows: Rows,
    separators: &'a mut Separators,
    /// The lines of the brackets still open.
    open: Vec<usize>,
    /// The numbers of the row that is being read.
    row: Vec<Number>,
    /// How many numbers of `row` came before each semicolon in it.
    semicolons: Vec<usize>,
    /// Whether any `[` has been seen. Until then, the end of a line ends a row.
    bracketed: bool,
    /// Whether a `'` came before the first bracket. One after the last bracket then closes the quote, and is not
    /// MATLAB's transpose.
    is_quoted: bool,
    last: LastToken,
}

fn is_plain_call(name: &str) -> bool {
    let name = name.rsplit('.').next().unwrap_or(name);
    PLAIN_CALLS.iter().any(|plain| name.eq_ignore_ascii_case(plain))
}

/// Whether `text`, which follows a heading on its line, is the start of an array or nothing.
pub fn may_start(text: &str) -> bool {
    let text = text.split('#').next().unwrap_or_default().trim_end();
    let is_call = text.split_once('(').is_some_and(|(name, inside)| {
        let is_name = !name.is_empty() && !name.contains(' ');
        is_name && (is_plain_call(name) || name == "Fraction" || inside.contains('['))
    });
    let is_numeric = |field: &str| !field.trim_start_matches(['(', '[']).starts_with(char::is_alphabetic);
    let is_list = text.starts_with('[') || text.split_whitespace().all(is_numeric);
    is_call || is_list || text.starts_with('{') || text == PARAMETER_LINE
}

/// Whether a line after a complete array is only what the program printed next, such as a file name.
fn is_remark(text: &str) -> bool {
    let is_code =
        text.contains(['[', ']', '=', ')']) || text.starts_with(['.', '*', '/', '+', '-', '@', ',']);
    !is_code && text.split_whitespace().any(|field| !super::table::is_numeric(field.trim_end_matches(',')))
}

/// Returns the length in bytes of a keyword argument's value, which ends at the first comma or closing bracket that is
/// not nested in it.
fn argument_length(text: &str) -> usize {
    let mut depth = 0;
    let ends = |next: char| {
        depth += i32::from("([".contains(next)) - i32::from(")]".contains(next));
        depth < 0 || (depth == 0 && next == ',')
    };
    text.find(ends).unwrap_or(text.len())
}

/// Makes the fault for code, such as `np.transpose`, that would have to be evaluated to know the array.
fn not_computed(line: usize, what: &str) -> Fault {
    Fault::syntax(
        line,
        format!("{} may change the array, and is not computed; print its result instead", quoted(what)),
    )
}

/// Parses the numbered `lines` of one array. Brackets delimit the rows; if there are none, each line is a row.
pub fn parse(
    lines: &[(usize, &str)],
    separators: &mut Separators,
    notes: &mut Vec<String>,
) -> Result<Rows, Fault> {
    let mut scanner = Scanner {
        rows: Vec::new(),
        separators,
        open: Vec::new(),
        row: Vec::new(),
        semicolons: Vec::new(),
        bracketed: false,
        is_quoted: false,
        last: LastToken::Other,
    };
    for &(line, text) in lines {
        let text = text.split('#').next().unwrap_or_default().trim();
        if scanner.bracketed && scanner.open.is_empty() && is_remark(text) {
            notes.push(format!("line {line} was taken for a remark, and skipped"));
        } else if text != PARAMETER_LINE {
            scanner.scan(line, text)?;
        }
        if !scanner.bracketed {
            scanner.end_row(line);
        }
    }
    if let Some(&line) = scanner.open.last() {
        return Err(Fault::syntax(line, "a `[` is never closed; the file looks truncated, so save it again"));
    }
    match *scanner.separators {
        Separators { tight_comma: Some(line), spaced: true } => Err(Fault::syntax(line, COMMA_REMEDY)),
        _ => Ok(scanner.rows),
    }
}

impl Scanner<'_> {
    /// Moves the numbers read so far to `rows`, as one row or as several that semicolons divide.
    ///
    /// In `[1 2; 3 4]` a semicolon ends a row, as in MATLAB and Julia. In `[1; 2]`, where no other separator occurs, it
    /// only separates numbers, as in the CSV of many countries.
    fn end_row(&mut self, line: usize) {
        self.last = LastToken::Other;
        let row = std::mem::take(&mut self.row);
        let cuts = [&[0], &std::mem::take(&mut self.semicolons)[..], &[row.len()]].concat();
        let parts =
            cuts.array_windows().map(|&[start, end]| &row[start..end]).filter(|part| !part.is_empty());
        if parts.clone().count() > 1 && parts.clone().any(|part| part.len() > 1) {
            self.rows.extend(parts.map(|part| (line, part.to_vec())));
        } else if !row.is_empty() {
            self.rows.push((line, row));
        }
    }

    /// Reads one line, whose comment has been removed.
    fn scan(&mut self, line: usize, text: &str) -> Result<(), Fault> {
        let mut rest = text.trim_start();
        while let Some(first) = rest.chars().next() {
            let mut length = first.len_utf8();
            match first {
                '[' => self.open_bracket(line)?,
                ']' => {
                    let start = self
                        .open
                        .pop()
                        .ok_or_else(|| Fault::syntax(line, "a `]` closes nothing; remove it"))?;
                    self.end_row(start);
                }
                ',' => {
                    let digit = |character: char| character.is_ascii_digit();
                    if text[..text.len() - rest.len()].ends_with(digit) && rest[1..].starts_with(digit) {
                        self.separators.tight_comma.get_or_insert(line);
                    }
                    self.last = LastToken::Other;
                }
                ';' => self.semicolons.push(self.row.len()),
                '\'' if !self.bracketed => self.is_quoted = true,
                '\'' if self.open.is_empty()
                    && !self.is_quoted
                    && text[..text.len() - rest.len()].ends_with(']') =>
                {
                    return Err(Fault::syntax(
                        line,
                        "MATLAB's transpose `]'` is not computed; print its result instead",
                    ));
                }
                ')' | '\'' | '"' => {}
                _ => length = self.token(line, rest)?,
            }
            rest = rest[length..].trim_start();
        }
        Ok(())
    }

    fn open_bracket(&mut self, line: usize) -> Result<(), Fault> {
        if self.open.len() == limits::NESTING {
            return Err(Fault::syntax(
                line,
                format!("brackets nest beyond the limit of {}", limits::NESTING),
            ));
        }
        if !self.row.is_empty() {
            return Err(Fault::syntax(line, "a `[` follows a number; close the row before it with `]`"));
        }
        self.open.push(line);
        self.bracketed = true;
        Ok(())
    }

    /// Reads the number, call such as `array(`, or argument such as `dtype=float32` at the start of `text`, and returns
    /// its length in bytes.
    fn token(&mut self, line: usize, text: &str) -> Result<usize, Fault> {
        let end =
            text.find(|next: char| next.is_whitespace() || "[],;()='\"".contains(next)).unwrap_or(text.len());
        let (token, after) = text.split_at(end);
        if token.contains("...") || token.contains('…') {
            return Err(Fault::syntax(
                line,
                "numpy left out part of this array and printed `...`; print it again after \
                 np.set_printoptions(threshold=sys.maxsize)",
            ));
        }
        if token == "Fraction"
            && let Some((inside, _)) = after.strip_prefix('(').and_then(|call| call.split_once(')'))
        {
            self.push(line, &inside.replace(',', "/"))?;
            return Ok(end + inside.len() + 2);
        }
        let is_name = token.starts_with(char::is_alphabetic);
        if is_name && after.starts_with('(') {
            return if is_plain_call(token) { Ok(end + 1) } else { Err(not_computed(line, token)) };
        }
        if is_name && after.starts_with('=') {
            let is_plain = PLAIN_ARGUMENTS.contains(&token);
            return if is_plain { Ok(end + argument_length(after)) } else { Err(not_computed(line, token)) };
        }
        if self.bracketed && self.open.is_empty() && !super::table::is_numeric(token) {
            return Err(not_computed(line, text));
        }
        if text.starts_with(['(', '{']) {
            // Python puts a complex number in parentheses.
            let inside = text[1..].split(')').next().unwrap_or_default();
            if text[1 + inside.len()..].starts_with(')')
                && inside.ends_with('j')
                && inside.parse::<Number>().is_ok()
            {
                return self.push(line, inside).map(|()| inside.len() + 2);
            }
            return Err(match inside.parse::<Number>() {
                Err(complex @ NumberError::Complex(_)) => Fault::syntax(line, complex.to_string()),
                _ => Fault::syntax(line, "tuples and braces are not read; write each row in square brackets"),
            });
        }
        self.push(line, if token.is_empty() { text } else { token })?;
        Ok(end)
    }

    /// Parses `token` as a number and appends it to the current row.
    fn push(&mut self, line: usize, token: &str) -> Result<(), Fault> {
        let number = token.parse().at_line(line)?;
        if self.bracketed && self.open.is_empty() {
            return Err(Fault::syntax(
                line,
                "a number stands outside the brackets; move it inside or remove it",
            ));
        }
        self.row.push(number);
        self.separators.spaced |= self.last == LastToken::Number;
        self.last = LastToken::Number;
        Ok(())
    }
}

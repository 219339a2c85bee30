//! Telling formats apart by their content.

use super::error::{AtLine, Cause, Fault};
use super::{Format, lines, matrix, pautomac};
use crate::automaton::Number;

/// Whether `line` starts scikit-splearn's YAML, in block or flow style.
pub fn starts_yaml(line: &str) -> bool {
    let key =
        line.trim_start_matches("---").trim_start().trim_start_matches('{').trim_start().to_ascii_lowercase();
    key.starts_with("automaton:") || key.starts_with("hankel:")
}

/// `Format::Json` stands for any JSON, whose fields tell the rest.
pub fn detect(text: &str) -> Result<Format, Fault> {
    let mut content = 0;
    for (_, line) in lines::numbered(text).filter(|(_, line)| !line.is_empty()) {
        if line.starts_with('{') && !starts_yaml(line) {
            return Ok(Format::Json);
        } else if starts_yaml(line) && (line.ends_with(':') || line.contains('{') || line.contains('#')) {
            return Ok(Format::Splearn);
        } else if matrix::is_heading(line) {
            return Ok(Format::Matrix);
        } else if pautomac::section(line).is_some() {
            return Ok(Format::Pautomac);
        }
        content += usize::from(!lines::is_comment(line));
        if content > 20 {
            break;
        }
    }
    arc_table(text)
}

/// Which of the three formats that list arcs can hold this text.
pub fn arc_table(text: &str) -> Result<Format, Fault> {
    let table = lines::table(text);
    let arcs = table.clone().filter(|(_, fields)| fields.len() > 2);
    let Some((line, _)) =
        arcs.clone().next().filter(|(_, fields)| fields[..2].iter().all(|field| lines::is_index(field)))
    else {
        return Err(Fault::syntax(
            lines::numbered(text).find(|(_, line)| !lines::is_comment(line)).map_or(1, |(number, _)| number),
            "the format is not recognised; wfamax reads its own JSON, matrix text, scikit-splearn, PAutomaC, OpenFst \
             text and treba (see docs/formats.md), and --format names one",
        ));
    };
    let is_cost =
        |field: &str| field.replace(',', ".").parse::<Number>().is_ok() || field.parse::<f64>().is_ok();
    let (mut acceptor, mut transducer, mut treba) = (true, true, true);
    for (_, fields) in table {
        let is_probability =
            |field: &&str| field.parse::<f64>().is_ok_and(|weight| (0.0..=1.000_001).contains(&weight));
        match fields[..] {
            [_] => {}
            [_, weight] => treba &= is_probability(&weight),
            [_, _, _] => (transducer, treba) = (false, false),
            [_, _, label, last] => {
                acceptor &= is_cost(last);
                transducer &= label == last || lines::is_index(last) || !is_cost(last);
                treba &= lines::is_index(label) && is_probability(&last);
            }
            _ => return Ok(Format::Openfst),
        }
    }
    let readings = [
        (treba, "treba (--format treba)"),
        (acceptor, "a weighted OpenFst acceptor (--format openfst-acceptor)"),
        (transducer, "an unweighted OpenFst transducer (--format openfst)"),
    ];
    match readings.iter().filter(|(fits, _)| *fits).map(|(_, reading)| *reading).collect::<Vec<_>>()[..] {
        [] => Ok(Format::OpenfstAcceptor),
        [_] => Ok(if acceptor { Format::OpenfstAcceptor } else { Format::Openfst }),
        ref several => Err(Cause::Ambiguous(format!(
            "this could be {}, and the weights would differ; say which",
            several.join(" or ")
        )))
        .at_line(line),
    }
}

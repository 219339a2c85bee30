//! Captures the README's animation from the real program:
//! `cargo test --release --test picture -- --ignored`
#![cfg(unix)]

#[allow(dead_code, reason = "the screen tests use the rest")]
mod common;

use std::collections::BTreeMap;
use std::fmt::Write;

use common::Terminal;
use vt100::Color;

const SIZE: (u16, u16) = (112, 30);
/// A row is drawn in strips of this many cells, so that a change in one panel does not repeat the other.
const STRIP: u16 = 56;
const FRAMES: usize = 19;
const GENERATIONS_PER_FRAME: usize = 2;
/// The last frame stays for this many more, before the loop starts again.
const HELD_FRAMES: usize = 10;
/// The mutation probability is raised in this generation, which must be that of a frame.
const STEERED_GENERATION: usize = 11;
const LARGEST_FILE: usize = 500_000;
const CELL: (f64, f64) = (8.0, 16.0);
const BACKGROUND: &str = "#14161b";
const FOREGROUND: &str = "#d8d8d8";

fn hex(colour: Color, default: &str) -> String {
    let level = |step: u8| if step == 0 { 0 } else { 55 + 40 * step };
    match colour {
        Color::Idx(grey @ 232..) => format!("#{0:02x}{0:02x}{0:02x}", 8 + 10 * (grey - 232)),
        Color::Idx(cube @ 16..) => format!(
            "#{:02x}{:02x}{:02x}",
            level((cube - 16) / 36),
            level((cube - 16) / 6 % 6),
            level((cube - 16) % 6)
        ),
        _ => default.into(),
    }
}

/// Rectangles, in shares of a cell, for the characters whose shapes fonts do not agree on.
fn shapes(character: char) -> Option<Vec<[f64; 4]>> {
    let (across, down) = (|left, width| [left, 0.47, width, 0.06], |top, height| [0.44, top, 0.12, height]);
    Some(match character {
        '▁'..='█' => {
            let height = f64::from(character as u32 - '▁' as u32 + 1) / 8.0;
            vec![[0.0, 1.0 - height, 1.0, height]]
        }
        '\u{2800}'..='\u{28ff}' => {
            let dots =
                [(0, 0), (0, 1), (0, 2), (1, 0), (1, 1), (1, 2), (0, 3), (1, 3)].into_iter().enumerate();
            let set = dots.filter(|(bit, _)| character as u32 >> bit & 1 == 1);
            set.map(|(_, (column, row))| {
                [0.08 + 0.5 * f64::from(column), 0.04 + 0.25 * f64::from(row), 0.34, 0.17]
            })
            .collect()
        }
        '─' => vec![across(0.0, 1.0)],
        '│' => vec![down(0.0, 1.0)],
        '╭' => vec![across(0.5, 0.5), down(0.5, 0.5)],
        '╮' => vec![across(0.0, 0.5), down(0.5, 0.5)],
        '╰' | '└' => vec![across(0.5, 0.5), down(0.0, 0.5)],
        '╯' => vec![across(0.0, 0.5), down(0.0, 0.5)],
        _ => return None,
    })
}

/// Draws the cells of one row from `first` on, as far as a strip reaches.
fn strip(screen: &vt100::Screen, row: u16, first: u16) -> String {
    let (mut boxes, mut texts) =
        (BTreeMap::<String, Vec<[f64; 4]>>::new(), BTreeMap::<_, (String, String)>::new());
    for (column, cell) in
        (first..first + STRIP).filter_map(|column| Some((column, screen.cell(row, column)?)))
    {
        let (x, y) = (f64::from(column) * CELL.0, f64::from(row) * CELL.1);
        let mut fill = |colour: String, [left, top, width, height]: [f64; 4]| {
            let new = [x + left * CELL.0, y + top * CELL.1, width * CELL.0, height * CELL.1].map(f64::round);
            let boxes = boxes.entry(colour).or_default();
            match boxes.last_mut() {
                Some(last) if [last[0] + last[2], last[1], last[3]] == [new[0], new[1], new[3]] => {
                    last[2] += new[2]
                }
                _ => boxes.push(new),
            }
        };
        let (character, mut colour) =
            (cell.contents().chars().next().unwrap_or(' '), hex(cell.fgcolor(), FOREGROUND));
        if cell.inverse() {
            fill(std::mem::replace(&mut colour, BACKGROUND.into()), [0.0, 0.0, 1.0, 1.0]);
        }
        if let Some(shapes) = shapes(character) {
            shapes.into_iter().for_each(|shape| fill(colour.clone(), shape));
        } else if character != ' ' {
            let (places, text) = texts.entry((colour, cell.bold())).or_default();
            write!(places, "{x} ").unwrap();
            *text +=
                &if "<&".contains(character) { format!("&#{};", character as u32) } else { character.into() };
        }
    }
    let mut svg = String::new();
    for (colour, boxes) in boxes {
        let path: String = boxes
            .iter()
            .map(|[x, y, width, height]| format!("M{x} {y}h{width}v{height}h-{width}z"))
            .collect();
        write!(svg, r#"<path fill="{colour}" d="{path}"/>"#).unwrap();
    }
    for ((colour, is_bold), (places, text)) in texts {
        let (y, weight) =
            (f64::from(row) * CELL.1 + 12.5, if is_bold { r#" font-weight="bold""# } else { "" });
        write!(svg, r#"<text x="{}" y="{y}" fill="{colour}"{weight}>{text}</text>"#, places.trim_end())
            .unwrap();
    }
    svg
}

/// Draws the frames as a loop. A strip is written once for all the frames in which it stays the same. A viewer that
/// does not animate shows the last frame.
fn animation(frames: &[vt100::Screen]) -> String {
    let (mut body, steps) = (String::new(), frames.len() + HELD_FRAMES);
    let seconds = steps as f64 * GENERATIONS_PER_FRAME as f64 / 10.0;
    for (row, first) in
        (0..SIZE.1).flat_map(|row| (0..SIZE.0).step_by(STRIP.into()).map(move |first| (row, first)))
    {
        let strips: Vec<_> = frames.iter().map(|frame| strip(frame, row, first)).enumerate().collect();
        for run in strips.chunk_by(|a, b| a.1 == b.1).filter(|run| !run[0].1.is_empty()) {
            let (start, end, content) = (run[0].0, run[0].0 + run.len(), &run[0].1);
            if run.len() == frames.len() {
                writeln!(body, "{content}").unwrap();
                continue;
            }
            let at_rest = if end == frames.len() { "inline" } else { "none" };
            let [from, to] = [start, end].map(|frame| frame as f64 / steps as f64);
            writeln!(
                body,
                "<g display=\"{at_rest}\"><animate attributeName=\"display\" values=\"none;inline;{at_rest}\" \
                 calcMode=\"discrete\" keyTimes=\"0;{from:.3};{to:.3}\" dur=\"{seconds}s\" \
                 repeatCount=\"indefinite\"/>{content}</g>"
            )
            .unwrap();
        }
    }
    let (width, height) = (f64::from(SIZE.0) * CELL.0 + 16.0, f64::from(SIZE.1) * CELL.1 + 16.0);
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"-8 -8 {width} {height}\" width=\"{width}\" height=\"{height}\" \
         font-family=\"DejaVu Sans Mono, Menlo, Consolas, monospace\" font-size=\"13.2\">\n\
         <rect x=\"-8\" y=\"-8\" width=\"{width}\" height=\"{height}\" rx=\"6\" fill=\"{BACKGROUND}\"/>\n{body}</svg>\n"
    )
}

#[test]
#[ignore = "rewrites docs/screen.svg"]
fn capture() {
    let root = std::path::Path::new(env!("CARGO_MANIFEST_DIR"));
    let mut terminal =
        Terminal::run(env!("CARGO_BIN_EXE_wfamax"), &["--threads", "2", "--pace", "5"], root, SIZE);
    let mut frames = Vec::new();
    for generation in (0..FRAMES).map(|frame| 1 + frame * GENERATIONS_PER_FRAME) {
        terminal.wait_for(&format!("Generation {generation} "));
        // The rest of the frame follows its second line.
        std::thread::sleep(std::time::Duration::from_millis(30));
        frames.push(terminal.wait_for("Running"));
        if generation == STEERED_GENERATION {
            terminal.press("++");
        }
    }
    let svg = animation(&frames);
    assert!(svg.len() < LARGEST_FILE, "the picture has {} bytes", svg.len());
    std::fs::write(root.join("docs/screen.svg"), svg).unwrap();
}

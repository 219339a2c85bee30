//! Captures the README's picture from the real program:
//! `cargo test --release --test picture -- --ignored`
#![cfg(unix)]

#[allow(dead_code, reason = "the screen tests use the rest")]
mod common;

use std::collections::BTreeMap;
use std::fmt::Write;

use common::Terminal;
use vt100::Color;

const SIZE: (u16, u16) = (112, 32);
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
        '░' | '▒' => vec![[0.0, 0.0, 1.0, 1.0]],
        '─' => vec![across(0.0, 1.0)],
        '│' => vec![down(0.0, 1.0)],
        '╭' => vec![across(0.5, 0.5), down(0.5, 0.5)],
        '╮' => vec![across(0.0, 0.5), down(0.5, 0.5)],
        '╰' | '└' => vec![across(0.5, 0.5), down(0.0, 0.5)],
        '╯' => vec![across(0.0, 0.5), down(0.0, 0.5)],
        _ => return None,
    })
}

fn svg(screen: &vt100::Screen) -> String {
    let (mut paths, mut texts) = (BTreeMap::<String, String>::new(), String::new());
    for row in 0..SIZE.1 {
        let mut lines = BTreeMap::<(String, bool), String>::new();
        for (column, cell) in (0..SIZE.0).filter_map(|column| Some((column, screen.cell(row, column)?))) {
            let (x, y) = (f64::from(column) * CELL.0, f64::from(row) * CELL.1);
            let mut fill = |colour: String, [left, top, width, height]: [f64; 4]| {
                let (width, height) = (width * CELL.0, height * CELL.1);
                write!(
                    paths.entry(colour).or_default(),
                    "M{:.1} {:.1}h{width:.1}v{height:.1}h-{width:.1}z",
                    x + left * CELL.0,
                    y + top * CELL.1
                )
                .unwrap();
            };
            let (character, mut colour) =
                (cell.contents().chars().next().unwrap_or(' '), hex(cell.fgcolor(), FOREGROUND));
            if cell.inverse() {
                fill(std::mem::replace(&mut colour, BACKGROUND.into()), [0.0, 0.0, 1.0, 1.0]);
            }
            if let Some(shapes) = shapes(character) {
                let opacity = [('░', "50"), ('▒', "a0")]
                    .into_iter()
                    .find(|shade| shade.0 == character)
                    .map_or("", |shade| shade.1);
                shapes.into_iter().for_each(|shape| fill(format!("{colour}{opacity}"), shape));
            } else if character != ' ' {
                let spans = lines.entry((colour, cell.bold())).or_default();
                write!(spans, "<tspan x=\"{x}\">&#{};</tspan>", character as u32).unwrap();
            }
        }
        for ((colour, bold), spans) in lines {
            let (y, weight) = (f64::from(row) * CELL.1 + 12.5, if bold { "bold" } else { "normal" });
            writeln!(texts, "<text y=\"{y}\" fill=\"{colour}\" font-weight=\"{weight}\">{spans}</text>")
                .unwrap();
        }
    }
    let paths: String =
        paths.iter().map(|(colour, path)| format!("<path fill=\"{colour}\" d=\"{path}\"/>\n")).collect();
    let (width, height) = (f64::from(SIZE.0) * CELL.0 + 16.0, f64::from(SIZE.1) * CELL.1 + 16.0);
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"-8 -8 {width} {height}\" width=\"{width}\" height=\"{height}\" \
         font-family=\"DejaVu Sans Mono, Menlo, Consolas, monospace\" font-size=\"13.2\">\n\
         <rect x=\"-8\" y=\"-8\" width=\"{width}\" height=\"{height}\" rx=\"6\" fill=\"{BACKGROUND}\"/>\n{paths}{texts}</svg>\n"
    )
}

#[test]
#[ignore = "rewrites docs/screen.svg"]
fn capture() {
    let root = std::path::Path::new(env!("CARGO_MANIFEST_DIR"));
    let mut terminal = Terminal::run(env!("CARGO_BIN_EXE_wfamax"), &["--threads", "2"], root, SIZE);
    terminal.wait_for("Generation 24 ");
    terminal.press("+b");
    terminal.wait_for("Generation 54 ");
    terminal.press(" ");
    terminal.wait_for("Paused");
    std::thread::sleep(std::time::Duration::from_millis(200));
    std::fs::write(root.join("docs/screen.svg"), svg(&terminal.wait_for("proved optimal"))).unwrap();
}

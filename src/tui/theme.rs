//! Colours and characters. Panels draw in full; `Look::apply` then takes away what is not wanted.

use ratatui::buffer::Buffer;
use ratatui::style::{Color, Modifier, Style};

use crate::automaton::Symbol;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Colours {
    Dark,
    Light,
    None,
}

impl Colours {
    pub fn of_environment() -> Self {
        let variable = |name| std::env::var(name).unwrap_or_default();
        match variable("COLORFGBG").rsplit(';').next() {
            _ if !variable("NO_COLOR").is_empty() => Self::None,
            Some("7" | "15") => Self::Light,
            _ => Self::Dark,
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Look {
    pub colours: Colours,
    pub ascii: bool,
}

/// What a colour stands for. The dark tones stay readable on a light background that was not detected.
#[derive(Clone, Copy, Debug)]
pub enum Tone {
    Accent,
    Good,
    Warning,
    Bad,
    /// The second of two things compared.
    Other,
    Faint,
    Border,
}

const DARK: [u8; 7] = [39, 35, 172, 203, 170, 245, 240];
const LIGHT: [u8; 7] = [26, 28, 130, 160, 127, 241, 249];
/// Backgrounds on which black is readable.
const SYMBOLS: [u8; 12] = [75, 215, 78, 211, 228, 141, 87, 203, 252, 142, 171, 137];

impl Look {
    pub fn colour(self, tone: Tone) -> Color {
        Color::Indexed(if self.colours == Colours::Light { LIGHT } else { DARK }[tone as usize])
    }

    pub fn style(self, tone: Tone) -> Style {
        Style::new().fg(self.colour(tone))
    }

    pub fn strong(self, tone: Tone) -> Style {
        self.style(tone).add_modifier(Modifier::BOLD)
    }

    pub fn symbol(self, symbol: Symbol) -> Style {
        Style::new().fg(Color::Indexed(16)).bg(Color::Indexed(SYMBOLS[symbol.index() % SYMBOLS.len()]))
    }

    /// Where a word differs from the leader. It is underlined, so it needs no colour.
    pub fn differing(self) -> Style {
        self.style(Tone::Warning).add_modifier(Modifier::UNDERLINED)
    }

    /// The selection also has a marker, so it needs no colour.
    pub fn selected(self) -> Style {
        Style::new().add_modifier(Modifier::BOLD | Modifier::REVERSED)
    }

    pub fn apply(self, buffer: &mut Buffer) {
        for cell in &mut buffer.content {
            // Under NO_COLOR crossterm turns any change of colour into a reset of bold and reverse.
            if self.colours == Colours::None {
                (cell.fg, cell.bg) = (Color::Reset, Color::Reset);
            }
            if self.ascii && !cell.symbol().is_ascii() {
                cell.set_char(cell.symbol().chars().next().map_or('?', to_ascii));
            }
        }
    }
}

fn to_ascii(character: char) -> char {
    match character {
        '─' | '╌' | '−' | '–' => '-',
        '│' | '┤' => '|',
        '┊' | '░' => ':',
        '╭' | '╮' | '╰' | '╯' | '└' | '┴' | '┬' | '✓' => '+',
        '▁' | '▂' => '_',
        '▀' | '▃' | '▄' | '▅' | '▒' => '=',
        '▆' | '▇' | '█' | '┃' | '■' => '#',
        '▲' | '↑' => '^',
        '▼' | '↓' => 'v',
        '▶' | '→' | '≥' => '>',
        '◀' | '←' | '≤' => '<',
        '…' | '≈' => '~',
        '·' => '.',
        '×' => 'x',
        'ε' => '_',
        'ⁿ' => 'n',
        '\u{2800}' => ' ',
        '•' | '\u{2801}'..='\u{28ff}' => '*',
        _ => '?',
    }
}

//! Colours and characters. Panels always draw in colour and Unicode, and `Look::apply` then removes what the user has
//! turned off.

use ratatui::buffer::Buffer;
use ratatui::style::{Color, Modifier, Style};

use crate::automaton::Symbol;

/// The palette: one for a dark background, one for a light background, or no colour at all.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Colours {
    Dark,
    Light,
    None,
}

impl Colours {
    /// Chooses no colour if `NO_COLOR` has a value, the light palette if `COLORFGBG` names a white background, and
    /// otherwise the dark one.
    pub fn of_environment() -> Self {
        let variable = |name| std::env::var(name).unwrap_or_default();
        match variable("COLORFGBG").rsplit(';').next() {
            _ if !variable("NO_COLOR").is_empty() => Self::None,
            Some("7" | "15") => Self::Light,
            _ => Self::Dark,
        }
    }
}

/// The colours and characters that the screen may use. Every style comes from its methods.
#[derive(Clone, Copy, Debug)]
pub struct Look {
    pub colours: Colours,
    /// If this is set, only ASCII characters are drawn.
    pub ascii: bool,
}

/// What a colour stands for. The variants index `DARK` and `LIGHT`, so their order matters.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Tone {
    Accent,
    Good,
    Warning,
    Bad,
    /// This tone marks the second of two things that are compared.
    Other,
    Faint,
    Border,
}

/// These are the 256-colour indices of the tones on a dark background. They stay readable on a light background that
/// was not detected.
const DARK: [u8; 7] = [39, 35, 172, 203, 170, 245, 240];
/// These are the 256-colour indices of the tones on a light background.
const LIGHT: [u8; 7] = [26, 28, 130, 160, 127, 241, 249];
/// Symbols take these background colours in turn. Black text is readable on all of them.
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

    /// Returns the style for the parts of a word that differ from the top word. The underline shows without colour.
    pub fn differing(self) -> Style {
        self.style(Tone::Warning).add_modifier(Modifier::UNDERLINED)
    }

    /// Returns the style of a word that the genetic algorithm has not reached. It shows without colour too.
    pub fn dim(self) -> Style {
        if self.colours == Colours::None {
            Style::new().add_modifier(Modifier::DIM)
        } else {
            self.style(Tone::Faint)
        }
    }

    /// Returns the style of the selection, which shows without colour.
    pub fn selected(self) -> Style {
        Style::new().add_modifier(Modifier::BOLD | Modifier::REVERSED)
    }

    /// Removes the colours and replaces the non-ASCII characters of a finished frame, as far as this look requires.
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

/// Returns the ASCII stand-in for a character that the panels draw, and `?` for any other.
fn to_ascii(character: char) -> char {
    match character {
        '─' | '╌' | '−' | '–' => '-',
        '│' | '┤' => '|',
        '┊' | '░' => ':',
        '╭' | '╮' | '╰' | '╯' | '└' | '┴' | '┬' | '┼' | '✓' => '+',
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

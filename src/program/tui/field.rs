//! One line of editable text.

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};

use crate::text::is_unprintable;

/// A line of text with a cursor, edited with the usual keys of a shell.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct TextField {
    pub text: String,
    /// The cursor is a byte offset into `text`, and always lies at a character boundary.
    pub cursor: usize,
    /// This is set once the user has changed the text or moved the cursor.
    pub is_edited: bool,
}

impl TextField {
    pub fn new(text: String) -> Self {
        Self { cursor: text.len(), text, is_edited: false }
    }

    /// Inserts the printable characters of `text` at the cursor.
    pub fn insert(&mut self, text: &str) {
        let text = text.replace(is_unprintable, "");
        self.text.insert_str(self.cursor, &text);
        self.cursor += text.len();
        self.is_edited = true;
    }

    /// Applies an editing key, and ignores any other.
    pub fn press(&mut self, key: KeyEvent) {
        let before = self.text.floor_char_boundary(self.cursor.saturating_sub(1));
        let after = self.text.ceil_char_boundary(self.cursor + 1);
        let word_start = self.text[..before].rfind([' ', '/']).map_or(0, |position| position + 1);
        let (cursor, end) = (self.cursor, self.text.len());
        // AltGr arrives as Control with Alt, and types a character.
        let is_control = key.modifiers & (KeyModifiers::CONTROL | KeyModifiers::ALT) == KeyModifiers::CONTROL;
        // Each key removes a range and leaves the cursor at its start, so an empty range only moves the cursor.
        let removed = match (key.code, is_control) {
            (KeyCode::Char(character), false) => return self.insert(character.encode_utf8(&mut [0; 4])),
            (KeyCode::Backspace, _) | (KeyCode::Char('h'), _) => before..cursor,
            (KeyCode::Delete, _) => cursor..after,
            (KeyCode::Char('u'), _) => 0..cursor,
            (KeyCode::Char('k'), _) => cursor..end,
            (KeyCode::Char('w'), _) => word_start..cursor,
            (KeyCode::Left, _) => before..before,
            (KeyCode::Right, _) => after..after,
            (KeyCode::Home | KeyCode::Char('a'), _) => 0..0,
            (KeyCode::End | KeyCode::Char('e'), _) => end..end,
            _ => return,
        };
        (self.cursor, self.is_edited) = (removed.start, true);
        self.text.replace_range(removed, "");
    }
}

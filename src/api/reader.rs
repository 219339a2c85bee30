//! The options for reading an automaton.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use encoding_rs::Encoding;

use super::Error;
use crate::automaton::Automaton;
use crate::format::{self, Dialect, Format, Input, LabelKind, ReadOptions, Side};
use crate::setting::Setting;
use crate::text::quoted;

/// Reads automata with options, for files whose content does not say all. Each option takes the same values as the
/// program's flag of that name, and `docs/formats.md` explains them. A value that is unknown is refused on reading.
///
/// ```
/// let automaton = wfamax::Reader::new().side("output").parse("0 1 a x\n1 2 b y\n2")?;
/// assert_eq!(automaton.symbols(), ["x", "y"]);
/// # Ok::<(), wfamax::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use = "a reader does nothing until it loads or parses"]
pub struct Reader {
    options: ReadOptions,
    symbols: Option<PathBuf>,
    /// The first value that was not understood, and its setting.
    unknown: Option<(Setting, String)>,
}

impl Reader {
    /// Detects everything from the content.
    pub fn new() -> Self {
        Self::default()
    }

    /// Passes on `value`, and remembers `name` for an error if it has none.
    fn known<T>(&mut self, setting: Setting, name: &str, value: Option<T>) -> Option<T> {
        if value.is_none() {
            self.unknown.get_or_insert((setting, name.into()));
        }
        value
    }

    /// Looks `name` up among `choices`.
    fn chosen<T: Copy>(&mut self, setting: Setting, name: &str, choices: &[(&str, T)]) -> Option<T> {
        self.known(setting, name, choices.iter().find(|(own, _)| *own == name).map(|(_, value)| *value))
    }

    /// The format: `json`, `matrix`, `splearn`, `pautomac`, `openfst`, `openfst-acceptor`, `treba` or `npz`.
    pub fn format(mut self, name: &str) -> Self {
        self.options.format =
            self.chosen(Setting::Format, name, &Format::OF_FILES.map(|format| (format.name(), format)));
        self
    }

    /// The tool whose rules OpenFst-like text follows: `openfst`, `hfst`, `k2` or `kaldi`.
    pub fn dialect(mut self, name: &str) -> Self {
        let dialects = [
            ("openfst", Dialect::Openfst),
            ("hfst", Dialect::Hfst),
            ("k2", Dialect::K2),
            ("kaldi", Dialect::Kaldi),
        ];
        self.options.dialect = self.chosen(Setting::Dialect, name, &dialects);
        self
    }

    /// The side of a transducer to read: `input` or `output`.
    pub fn side(mut self, name: &str) -> Self {
        self.options.side =
            self.chosen(Setting::Side, name, &[("input", Side::Input), ("output", Side::Output)]);
        self
    }

    /// The file of an OpenFst symbol table that names the labels.
    pub fn symbols(mut self, path: impl Into<PathBuf>) -> Self {
        self.symbols = Some(path.into());
        self
    }

    /// Whether the labels are that table's `names` or its `numbers`, where both fit.
    pub fn labels(mut self, kind: &str) -> Self {
        self.options.labels = self.chosen(
            Setting::Labels,
            kind,
            &[("names", LabelKind::Names), ("numbers", LabelKind::Numbers)],
        );
        self
    }

    /// A label that means epsilon, in the place of the dialect's. It may be called several times.
    pub fn epsilon(mut self, label: &str) -> Self {
        self.options.epsilons.push(label.into());
        self
    }

    /// The order of the axes of a tensor train's cores, such as `lrs` for left rank, right rank and size.
    pub fn axes(mut self, order: &str) -> Self {
        self.options.axes = self.known(Setting::Axes, order, order.parse().ok());
        self
    }

    /// Starts all words in this state, with the weight 1.
    pub fn initial_state(mut self, state: usize) -> Self {
        self.options.initial_state = Some(state);
        self
    }

    /// Ends all words in this state, with the weight 1.
    pub fn final_state(mut self, state: usize) -> Self {
        self.options.final_state = Some(state);
        self
    }

    /// The code page of a file that is neither UTF-8 nor UTF-16, such as `latin2`.
    pub fn encoding(mut self, name: &str) -> Self {
        self.options.encoding =
            self.known(Setting::Encoding, name, Encoding::for_label_no_replacement(name.as_bytes()));
        self
    }

    fn read_options(&self) -> Result<ReadOptions, Error> {
        if let Some((setting, name)) = &self.unknown {
            return Err(setting.refusal(format!(" does not know the value {}", quoted(name))).into());
        }
        let symbols = self
            .symbols
            .as_ref()
            .map(|path| format::load_symbols(path, self.options.encoding))
            .transpose()?;
        Ok(ReadOptions { symbols, ..self.options.clone() })
    }

    /// Reads a file, or a bundled `example:NAME`.
    ///
    /// # Errors
    /// When an option's value is unknown, or the file cannot be read or holds no automaton.
    pub fn load(&self, path: impl AsRef<Path>) -> Result<Automaton, Error> {
        Ok(Arc::unwrap_or_clone(Input::load(path.as_ref(), &self.read_options()?)?.source))
    }

    /// Reads the content of a file.
    ///
    /// # Errors
    /// When an option's value is unknown, or the content is no automaton.
    pub fn parse(&self, content: impl AsRef<[u8]>) -> Result<Automaton, Error> {
        Ok(Arc::unwrap_or_clone(
            Input::from_bytes("text", content.as_ref().into(), &self.read_options()?)?.source,
        ))
    }
}

//! `wfamax RESULT` and `wfamax solve RESULT`: the settings of a stored search, as the flags that would have set them.
//!
//! The flags are parsed and checked like any others. Only those that are named here can come from a result, and none of
//! them starts a command or writes a file.

use std::path::{Path, PathBuf};

use sha2::{Digest, Sha256};

use super::Failure;
use crate::format::{EXAMPLE_PREFIX, Format};
use crate::program::regex_input;
use crate::program::report::{StoredInput, StoredSearch, as_argument};
use crate::text::quoted;

/// The read options that apply to both files.
const SHARED_READ_FLAGS: [&str; 6] = ["dialect", "side", "labels", "epsilon", "axes", "encoding"];
/// The read options that apply to the model's file alone.
const MODEL_READ_FLAGS: [&str; 3] = ["format", "initial-state", "final-state"];
/// The fields of a result's `search` that are settings, and their flags. Budgets and threads are chosen anew.
const SEARCH_FLAGS: [(&str, &str); 4] =
    [("top", "top"), ("tolerance", "tolerance"), ("arithmetic", "arithmetic"), ("block_size", "block-size")];

/// Collects the flags of a stored search that the user has not given.
pub struct StoredFlags<'a> {
    stored: &'a StoredSearch,
    /// Says whether the user has given a flag, which is named without its dashes.
    is_given: &'a dyn Fn(&str) -> bool,
    pub arguments: Vec<String>,
    /// The model's file, or `None` if the user has given a command.
    pub file: Option<PathBuf>,
}

impl<'a> StoredFlags<'a> {
    /// Fails if an input is not found, or is a command that the user has not given again.
    pub fn new(stored: &'a StoredSearch, is_given: &'a dyn Fn(&str) -> bool) -> Result<Self, Failure> {
        let mut flags = Self { stored, is_given, arguments: Vec::new(), file: None };
        flags.add_inputs()?;
        flags.add_question();
        flags.add_settings();
        Ok(flags)
    }

    fn add<T: ToString>(&mut self, flag: &str, values: impl IntoIterator<Item = T>) {
        if !(self.is_given)(flag) {
            self.arguments.extend(values.into_iter().map(|value| format!("--{flag}={}", value.to_string())));
        }
    }

    fn switch(&mut self, flag: &str, is_on: bool) {
        self.arguments.extend((is_on && !(self.is_given)(flag)).then(|| format!("--{flag}")));
    }

    fn refusal(&self, reason: String) -> Failure {
        Failure::Usage(format!("{}: {reason}", self.stored.path.display()))
    }

    /// Finds a file that the result names. A relative name is tried from here, and from each folder above the result.
    /// If it fits several files, one with the stored hash is preferred.
    fn find(&self, name: &str, sha256: Option<&str>) -> Result<PathBuf, Failure> {
        if name.starts_with(EXAMPLE_PREFIX) || regex_input::pattern_in(name.as_ref()).is_some() {
            return Ok(name.into());
        }
        let result = std::path::absolute(&self.stored.path).unwrap_or_default();
        let beside = result.parent().zip(Path::new(name).file_name()).map(|(folder, name)| folder.join(name));
        let places = [PathBuf::from(name)]
            .into_iter()
            .chain(result.ancestors().skip(1).map(|folder| folder.join(name)));
        let files: Vec<_> = places.chain(beside).filter(|path| path.is_file()).collect();
        let hash = |bytes: Vec<u8>| {
            Sha256::digest(bytes).iter().map(|byte| format!("{byte:02x}")).collect::<String>()
        };
        let is_unchanged =
            |path: &&PathBuf| sha256.is_some() && std::fs::read(path).ok().map(hash).as_deref() == sha256;
        files.iter().find(is_unchanged).or(files.first()).cloned().ok_or_else(|| {
            self.refusal(format!(
                "its input {} is not found; name the file, and add --from with this result",
                quoted(name)
            ))
        })
    }

    /// Returns the file of a stored input. A command is refused, with the `flag` that would give it again.
    fn file_of(&self, input: &StoredInput, flag: &str) -> Result<PathBuf, Failure> {
        if input.is_command() {
            let command = quoted(&input.name);
            return Err(self.refusal(format!(
                "it is about the command {command}, which a result never starts; give {flag} again"
            )));
        }
        self.find(&input.name, Some(&input.sha256))
    }

    fn add_inputs(&mut self) -> Result<(), Failure> {
        let (stored, is_given) = (self.stored, self.is_given);
        let model = stored.inputs.first().ok_or_else(|| self.refusal("it names no input".into()))?;
        let recorded = |flag: &str| {
            stored.read_options.iter().flat_map(|options| options.get(flag)).flatten().collect::<Vec<_>>()
        };
        if !is_given("command") {
            self.file = Some(self.file_of(model, "--command")?);
            MODEL_READ_FLAGS.into_iter().for_each(|flag| self.add(flag, recorded(flag)));
        }
        let against = stored.inputs.get(1).filter(|_| !is_given("against") && !is_given("against-command"));
        if let Some(against) = against {
            self.add("against", [self.file_of(against, "--against-command")?.display()]);
            self.add("against-format", recorded("against-format"));
        }
        SHARED_READ_FLAGS.into_iter().for_each(|flag| self.add(flag, recorded(flag)));
        if let Some(table) = recorded("symbols").first().filter(|_| !is_given("symbols")) {
            self.add("symbols", [self.find(table, None)?.display()]);
        }
        // A result without `read_options` still says how its model was read, as far as that can be ambiguous.
        if stored.read_options.is_none() && self.file.is_some() {
            let is_table = |format: &Format| format.is_table() && format.name() == model.format;
            self.add("format", Format::OF_FILES.into_iter().find(is_table).map(Format::name));
            self.add("dialect", model.dialect.as_ref().filter(|_| stored.inputs.len() == 1));
            self.add("initial-state", model.initial_state);
            self.add("final-state", model.final_state);
        }
        Ok(())
    }

    fn add_question(&mut self) {
        let (stored, question) = (self.stored, &self.stored.problem);
        self.add("min-length", [question.min_length]);
        self.add("max-length", [question.max_length.map_or("any".into(), |max| max.to_string())]);
        self.add("prefix", Some(&question.prefix).filter(|prefix| !prefix.is_empty()));
        self.add("matching", &question.matching);
        self.add("not-matching", &question.not_matching);
        self.add("threshold", question.threshold.as_ref().filter(|_| !(self.is_given)("equals")));
        self.add("equals", question.equals.as_ref().filter(|_| !(self.is_given)("threshold")));
        self.add("shard", stored.shard);
        self.switch("minimize", question.minimize);
        self.switch("absolute", question.absolute);
        self.switch("shortest", stored.shortest.is_some());
        self.switch("each-length", stored.lengths.is_some());
    }

    fn add_settings(&mut self) {
        let stored = self.stored;
        let setting =
            |field: &str| stored.search.get(field).filter(|value| !value.is_null()).map(as_argument);
        SEARCH_FLAGS.into_iter().for_each(|(field, flag)| self.add(flag, setting(field)));
        self.add("seed", [stored.seed]);
        self.switch("distinct", setting("distinct").as_deref() == Some("true"));
        if !(self.is_given)("preset") {
            self.add("method", setting("method"));
            stored.steered_parameters().for_each(|(flag, value)| self.add(flag, [value]));
        }
    }
}

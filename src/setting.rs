//! The settings of a search or a reader, and messages that mention them.
//!
//! The program knows a setting by its flag, and the library by a method. So the engine never spells one. It writes a
//! `Message` with the setting in it, and each front end puts that into its own words.

/// Something that a caller can set, as an error names it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[expect(missing_docs, reason = "each variant is named after the method or the flag that it stands for")]
pub enum Setting {
    MinLength,
    MaxLength,
    AnyLength,
    Prefix,
    Against,
    Matching,
    NotMatching,
    Threshold,
    Equals,
    Shortest,
    EachLength,
    Method,
    Top,
    Distinct,
    Threads,
    Tolerance,
    Memory,
    Pace,
    /// A parameter of the genetic algorithm, by its name.
    Parameter(&'static str),
    /// The words that a search starts from, or that are injected.
    Words,
    Queries,
    Batch,
    Noise,
    States,
    Format,
    Dialect,
    Side,
    Symbols,
    Labels,
    Epsilon,
    Axes,
    InitialState,
    FinalState,
    Encoding,
    /// Only the program has this setting.
    Shard,
    /// Only the program has this setting.
    BlockSize,
}

/// How a front end spells a setting, with a value or without.
pub type Spelling = fn(Setting, Option<&str>) -> String;

/// A part of a `Message`.
#[derive(Clone, Debug, PartialEq)]
enum Part {
    Text(String),
    Setting(Setting, Option<String>),
}

/// Text for the user, in which settings are not yet spelled. `message!` joins texts and settings into one.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Message(Vec<Part>);

/// Joins texts, settings and messages into one `Message`.
macro_rules! message {
    ($($part:expr),+ $(,)?) => { $crate::setting::Message::default()$(.then($part))+ };
}
pub(crate) use message;

impl Setting {
    /// Mentions the setting with a value, as in `--format treba`.
    pub(crate) fn at(self, value: impl ToString) -> Message {
        Message(vec![Part::Setting(self, Some(value.to_string()))])
    }

    /// Makes an error that blames this setting, and whose message starts with it.
    pub(crate) fn refusal(self, rest: impl Into<Message>) -> RequestError {
        self.blamed(message![self, rest])
    }

    /// Returns a function that turns the error of this setting's value into one that blames the setting.
    pub(crate) fn rejecting<E: std::fmt::Display>(self) -> impl Fn(E) -> RequestError {
        move |error| self.refusal(format!(": {error}"))
    }

    pub(crate) fn check_between_one_and(self, limit: usize, value: usize) -> Result<(), RequestError> {
        let reason = format!(" must be between 1 and the limit of {limit}, not {value}");
        if (1..=limit).contains(&value) { Ok(()) } else { Err(self.refusal(reason)) }
    }

    /// Makes an error that blames this setting.
    pub(crate) fn blamed(self, message: impl Into<Message>) -> RequestError {
        RequestError { setting: Some(self), message: message.into() }
    }
}

impl Message {
    pub fn then(mut self, next: impl Into<Self>) -> Self {
        self.0.extend(next.into().0);
        self
    }

    /// Joins `messages` with `separator` between them.
    pub fn joined(messages: impl IntoIterator<Item = Self>, separator: &str) -> Self {
        messages.into_iter().reduce(|all, next| all.then(separator).then(next)).unwrap_or_default()
    }

    pub fn spelled(&self, spelling: Spelling) -> String {
        let spell = |part: &Part| match part {
            Part::Text(text) => text.clone(),
            Part::Setting(setting, value) => spelling(*setting, value.as_deref()),
        };
        self.0.iter().map(spell).collect()
    }

    pub fn first_setting(&self) -> Option<Setting> {
        self.0
            .iter()
            .find_map(|part| if let Part::Setting(setting, _) = part { Some(*setting) } else { None })
    }
}

impl From<String> for Message {
    fn from(text: String) -> Self {
        Self(vec![Part::Text(text)])
    }
}

impl From<&str> for Message {
    fn from(text: &str) -> Self {
        text.to_string().into()
    }
}

impl From<Setting> for Message {
    fn from(setting: Setting) -> Self {
        Self(vec![Part::Setting(setting, None)])
    }
}

/// A request that cannot be met; its message names the cause.
#[derive(Debug)]
pub struct RequestError {
    pub(crate) setting: Option<Setting>,
    pub(crate) message: Message,
}

impl From<RequestError> for Message {
    fn from(error: RequestError) -> Self {
        error.message
    }
}

impl RequestError {
    /// The setting that is at fault, if one is.
    pub fn setting(&self) -> Option<Setting> {
        self.setting
    }
}

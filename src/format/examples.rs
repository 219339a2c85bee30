//! The automata that are built into the program.

/// An automaton that is compiled into the program, and is loaded as `example:NAME`.
pub struct BundledExample {
    pub name: &'static str,
    /// A one-line description for lists of the examples.
    pub about: &'static str,
    /// The automaton in wfamax's JSON.
    pub text: &'static str,
}

/// All bundled examples. The first is the one that `watch` opens when it is given no file.
pub const EXAMPLES: [BundledExample; 5] = [
    BundledExample {
        name: "rugged",
        about: "signed weights with many local peaks",
        text: include_str!("../../assets/rugged.json"),
    },
    BundledExample {
        name: "parens",
        about: "the paper's specification of balanced parentheses",
        text: include_str!("../../assets/parens.json"),
    },
    BundledExample {
        name: "parens-model",
        about: "a flawed model of that specification, for --against",
        text: include_str!("../../assets/parens-model.json"),
    },
    BundledExample {
        name: "paths",
        about: "probabilistic; best word and best path differ",
        text: include_str!("../../assets/paths.json"),
    },
    BundledExample {
        name: "antibiotics",
        about: "drug orders that undo resistance (Mira et al. 2015)",
        text: include_str!("../../assets/antibiotics.json"),
    },
];

/// A path that starts with this names a bundled example, and not a file.
pub const EXAMPLE_PREFIX: &str = "example:";

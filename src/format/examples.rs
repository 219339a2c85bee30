//! The automata that are built into the program.

pub struct BundledExample {
    pub name: &'static str,
    pub about: &'static str,
    pub text: &'static str,
}

/// The first is the default.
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

pub const EXAMPLE_PREFIX: &str = "example:";

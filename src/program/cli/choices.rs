//! What the command line calls the values of the library's enums, so that those need not know clap.

use clap::ValueEnum;
use clap::builder::PossibleValue;

use crate::format::{Dialect, Format, LabelKind, OutputFormat, Side};
use crate::generate::{Form, Kind};
use crate::program::experiments::Experiment;
use crate::program::tui::Colours;
use crate::search::Arithmetic;
use crate::search::ga::Preset;
use crate::solver::Method;

/// Implements `ValueEnum` from lines of the form `Variant = "name" | "alias": "help"`, where aliases and help are
/// optional. Every variant must be listed.
macro_rules! choices {
    ($type:ty { $($variant:ident = $name:literal $(| $alias:literal)* $(: $help:literal)?,)+ }) => {
        impl ValueEnum for $type {
            fn value_variants<'a>() -> &'a [Self] {
                &[$(Self::$variant),+]
            }

            fn to_possible_value(&self) -> Option<PossibleValue> {
                match self {
                    $(Self::$variant => Some(PossibleValue::new($name)$(.alias($alias))*$(.help($help))?),)+
                }
            }
        }
    };
}

impl ValueEnum for Format {
    fn value_variants<'a>() -> &'a [Self] {
        &Self::OF_FILES
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        Some(self.name().into())
    }
}

choices!(Dialect {
    Openfst = "openfst" | "pynini": "OpenFst, pynini and OpenGrm",
    Hfst = "hfst" | "foma" | "pyfoma": "HFST, foma and pyfoma",
    K2 = "k2": "k2, whose numbers are scores",
    Kaldi = "kaldi": "Kaldi's lattices",
});

choices!(Side {
    Input = "input",
    Output = "output",
});

choices!(LabelKind {
    Names = "names",
    Numbers = "numbers",
});

choices!(OutputFormat {
    Json = "json",
    Matrix = "matrix",
    Splearn = "splearn",
    Openfst = "openfst",
    OpenfstAcceptor = "openfst-acceptor",
    Dot = "dot",
    Npz = "npz",
});

choices!(Method {
    Auto = "auto": "The genetic algorithm, the beam search and the prover together",
    Ga = "ga": "The genetic algorithm alone",
    Random = "random": "Uniformly random words",
    Exhaustive = "exhaustive": "Every word",
});

choices!(Preset {
    Default = "default": "The paper's algorithm with our additions",
    Paper = "paper": "Exactly the paper's algorithm and parameters",
});

choices!(Arithmetic {
    Auto = "auto": "Doubles, unless a probe shows that cancellation swallows the weights",
    Double = "double",
    Exact = "exact",
});

choices!(Kind {
    Dense = "dense": "Signed weights on all transitions, scaled so that vectors keep about their size",
    Sparse = "sparse": "Signed weights on two transitions per state and symbol",
    Deterministic = "deterministic": "One transition per state and symbol, with signed weights",
    Probabilistic = "probabilistic": "A probability distribution over words",
    Stochastic = "stochastic": "Each row sums to 1, so every word weighs between 0 and 1",
    Rotations = "rotations": "Orthogonal matrices: nothing contracts, which is the hardest case to prove",
});

choices!(Form {
    Equality = "equality": "One symbol per edge; a cycle weighs exactly the target",
    TwoSymbol = "two-symbol": "The same with edges spelled in `a` and `b`",
    Threshold = "threshold": "A cycle weighs 1, and every other word at most 0",
});

choices!(Experiment {
    Comparison = "comparison": "The GA against random search",
    Rank = "rank": "The rank of the GA's best word among the true best",
    Tables = "tables": "Block tables on against off, in doubles and in exact arithmetic",
    Proof = "proof": "Time to the optimum and to its proof",
    Variants = "variants": "The GA with each addition removed, and each of the paper's variants added",
});

choices!(Colours {
    Dark = "dark",
    Light = "light",
    None = "none",
});

//! The automata that are measured: generated ones, and those in the folders that the user names.

use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use tempfile::TempDir;

use crate::program::run;

/// The frames of the lattice that imitates a handwriting recogniser.
const FRAMES: usize = 100;
/// The labels of that lattice.
const LABELS: usize = 40;
/// In each frame of a lattice, the blank and one label have up to this many times the chance of the others.
const PEAK: f64 = 1000.0;

/// An automaton and options for it, with the name of its row in a table.
pub struct Case {
    pub name: String,
    pub arguments: String,
}

impl Case {
    pub fn new(name: &str, arguments: &str) -> Self {
        Self { name: name.into(), arguments: arguments.into() }
    }
}

/// A folder for the generated automata, and the list of the user's files.
pub struct Inputs {
    folder: TempDir,
    given_files: Vec<PathBuf>,
}

impl Inputs {
    pub fn new(folders: &[PathBuf]) -> Self {
        let entries = folders.iter().flat_map(|folder| folder.canonicalize().unwrap().read_dir().unwrap());
        let mut given_files: Vec<_> = entries.map(|entry| entry.unwrap().path()).collect();
        given_files
            .retain(|path| path.is_file() && !path.file_name().unwrap().as_encoded_bytes().starts_with(b"."));
        given_files.sort();
        Self { folder: tempfile::tempdir().unwrap(), given_files }
    }

    pub fn folder(&self) -> &Path {
        self.folder.path()
    }

    /// Returns a case for each of the user's files, for words of up to `max_length` symbols.
    pub fn given(&self, max_length: usize) -> impl Iterator<Item = Case> {
        self.given_files.iter().map(move |path| Case {
            name: format!("{}, k = {max_length}", path.file_stem().unwrap().display()),
            arguments: format!("{} -k {max_length}", shell_words::quote(&path.to_string_lossy())),
        })
    }

    /// Returns the file name of a random automaton, which is generated on first use.
    pub fn random_file(&self, kind: &str, states: usize, symbols: usize) -> String {
        let name = format!("{kind}-{states}-{symbols}.json");
        if !self.folder().join(&name).exists() {
            run(
                self,
                &format!("generate random --kind {kind} --states {states} --symbols {symbols} -o {name}"),
            );
        }
        name
    }

    pub fn random(&self, kind: &str, states: usize, symbols: usize, max_length: usize) -> Case {
        Case {
            name: format!("{kind}, {states} states, {symbols} symbols, k = {max_length}"),
            arguments: format!("{} -k {max_length}", self.random_file(kind, states, symbols)),
        }
    }

    /// Writes a lattice as a recogniser trained with CTC gives it, in OpenFst's text, and returns the file's name. A
    /// state is a frame and the label read in it. The last label is the blank. It and a repeated
    /// label are epsilon arcs.
    pub fn lattice_file(&self, frames: usize, labels: usize) -> String {
        let file_name = format!("lattice-{frames}-{labels}.fst");
        let mut file = BufWriter::new(File::create(self.folder().join(&file_name)).unwrap());
        let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
        let blank = labels - 1;
        let state =
            |frame: usize, label: usize| if frame == 0 { 0 } else { (frame - 1) * labels + label + 1 };
        for frame in 0..frames {
            let mut chances: Vec<f64> = (0..labels).map(|_| random.random_range(0.1..1.0)).collect();
            // Two peaks make some frames ambiguous, so that the heaviest path need not spell the best word.
            for label in [blank, random.random_range(0..labels)] {
                chances[label] *= PEAK * random.random::<f64>().powi(3) + 1.0;
            }
            let total: f64 = chances.iter().sum();
            for previous in if frame == 0 { blank..labels } else { 0..labels } {
                for (label, chance) in chances.iter().enumerate() {
                    let name = if label == previous || label == blank {
                        "<eps>".into()
                    } else {
                        format!("s{label}")
                    };
                    let (source, target) = (state(frame, previous), state(frame + 1, label));
                    writeln!(file, "{source} {target} {name} {:.6}", (total / chance).ln()).unwrap();
                }
            }
        }
        (0..labels).for_each(|label| writeln!(file, "{}", state(frames, label)).unwrap());
        file.flush().unwrap();
        file_name
    }

    pub fn handwriting_file(&self) -> String {
        self.lattice_file(FRAMES, LABELS)
    }

    pub fn lattice(&self) -> Case {
        Case::new(&format!("lattice of {FRAMES} frames"), &format!("{} -k {FRAMES}", self.handwriting_file()))
    }
}

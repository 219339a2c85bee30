//! `wfamax adapters`: the Python scripts that serve a model as a command.

use std::path::PathBuf;

use super::{Failure, console};
use crate::program::report;

/// Pairs the name of each file in `assets/adapters` with its text.
macro_rules! bundled {
    ($($name:literal),*) => { [$(($name, include_str!(concat!("../../../assets/adapters/", $name)))),*] };
}

/// The scripts, and then the modules that they import.
const FILES: [(&str, &str); 8] = bundled!(
    "serve_template.py",
    "serve_onnx.py",
    "serve_torch.py",
    "serve_huggingface.py",
    "wfamax_axes.py",
    "wfamax_readout.py",
    "wfamax_serving.py",
    "wfamax_tokens.py"
);

// The arguments of `wfamax adapters`.
#[derive(clap::Args)]
pub struct AdaptersArgs {
    /// Where to write the scripts; it is made if need be
    folder: PathBuf,
}

/// Writes the scripts, and prints their paths. A file with other content is never replaced, as the user may have edited
/// it, and then nothing is written.
pub fn run(AdaptersArgs { folder }: AdaptersArgs) -> Result<(), Failure> {
    let files = FILES.map(|(name, text)| (folder.join(name), text));
    let differs = |(path, text): &&(PathBuf, &str)| {
        path.exists() && !(path.is_file() && std::fs::read_to_string(path).is_ok_and(|found| found == *text))
    };
    if let Some((path, _)) = files.iter().find(differs) {
        let reason =
            format!("{} exists with other content; remove it, or name another folder", path.display());
        return Err(Failure::Usage(reason));
    }
    std::fs::create_dir_all(&folder)
        .map_err(|error| Failure::Usage(format!("cannot make the folder {}: {error}", folder.display())))?;
    for (path, text) in files {
        report::save(&path, text.as_bytes())?;
        console::print(format!("{}\n", path.display()))?;
    }
    Ok(())
}

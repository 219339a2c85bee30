//! Atomic writes: a file is either the old one or the whole new one.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use crate::text::printable;

#[derive(Debug, thiserror::Error)]
#[error("cannot write {}: {}", printable(&path.to_string_lossy()), reason(cause))]
pub struct SaveError {
    pub path: PathBuf,
    pub cause: io::Error,
}

/// Without the name of the temporary file, which means nothing to the user.
fn reason(error: &io::Error) -> String {
    printable(error.to_string().split(" at path ").next().unwrap_or_default())
}

enum Target {
    /// Replaced by renaming; links are followed, so that they stay links.
    File(PathBuf),
    /// A device or a pipe, which must not be replaced.
    Stream,
}

fn target(path: &Path) -> io::Result<Target> {
    match fs::metadata(path) {
        Ok(metadata) if metadata.is_dir() => Err(io::Error::other("it is a folder (directory); name a file")),
        Ok(metadata) if !metadata.is_file() => Ok(Target::Stream),
        Ok(metadata) if metadata.permissions().readonly() => Err(io::Error::other("the file is read-only")),
        Ok(_) => Ok(Target::File(fs::canonicalize(path)?)),
        Err(error) if error.kind() != io::ErrorKind::NotFound => Err(error),
        Err(_) if path.file_name().is_none() || path.to_string_lossy().ends_with('/') => {
            Err(io::Error::other("the name of the file is missing"))
        }
        Err(_) => Ok(Target::File(path.into())),
    }
}

fn temporary_beside(path: &Path) -> io::Result<NamedTempFile> {
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let mut builder = tempfile::Builder::new();
    #[cfg(unix)]
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
    let file = builder.prefix(".wfamax-").tempfile_in(folder)?;
    if let Ok(old) = fs::metadata(path) {
        file.as_file().set_permissions(old.permissions())?;
    }
    Ok(file)
}

/// Fails now if `save` is bound to fail later.
pub fn check_writable(path: &Path) -> Result<(), SaveError> {
    let check = || match target(path)? {
        Target::File(path) => temporary_beside(&path).map(drop),
        Target::Stream => Ok(()),
    };
    check().map_err(|cause| SaveError { path: path.into(), cause })
}

pub fn save(path: &Path, content: &[u8]) -> Result<(), SaveError> {
    let write = || match target(path)? {
        Target::File(path) => {
            let mut file = temporary_beside(&path)?;
            file.write_all(content)?;
            file.as_file().sync_all()?;
            file.persist(path).map(drop).map_err(|error| error.error)
        }
        Target::Stream => fs::OpenOptions::new().write(true).open(path)?.write_all(content),
    };
    write().map_err(|cause| SaveError { path: path.into(), cause })
}

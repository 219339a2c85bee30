//! Atomic writes: a file is either the old one or the whole new one. The content goes to a temporary file in the same
//! folder, which is then renamed. Pipes and devices cannot be replaced in that way, so they are appended to.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use crate::program::signals::{GiveUpOn, run_interruptibly};
use crate::text::printable;

/// A failure to write to `path`, which is the path as the user gave it.
#[derive(Debug, thiserror::Error)]
#[error("cannot write {}: {}", printable(&path.to_string_lossy()), reason(cause))]
pub struct SaveError {
    pub path: PathBuf,
    pub cause: io::Error,
}

/// Returns the message of `error` without the name of the temporary file, which means nothing to the user.
fn reason(error: &io::Error) -> String {
    printable(error.to_string().split(" at path ").next().unwrap_or_default())
}

/// At most this many symbolic links are followed, which is also the limit of Linux.
const MOST_LINKS: usize = 40;

/// What an output path leads to, which decides how it is written.
enum Destination {
    /// A regular file, which may not exist yet, and is replaced by renaming. Its path has all links resolved, so that
    /// the links themselves are not replaced.
    File(PathBuf),
    /// A device, a pipe or a file that the shell has opened, which must not be replaced.
    Stream,
    /// The file that standard output is redirected to. It is written through standard output, so that the content and
    /// what is printed keep their order.
    #[cfg(unix)]
    StandardOutput,
}

/// Returns the device and inode numbers that identify a regular file, or `None` for anything else.
#[cfg(unix)]
fn identity(metadata: &fs::Metadata) -> Option<(u64, u64)> {
    use std::os::unix::fs::MetadataExt;
    metadata.is_file().then(|| (metadata.dev(), metadata.ino()))
}

/// Returns the `identity` of the file behind an open descriptor.
#[cfg(unix)]
fn identity_of_open(stream: impl std::os::fd::AsFd) -> Option<(u64, u64)> {
    identity(&fs::File::from(stream.as_fd().try_clone_to_owned().ok()?).metadata().ok()?)
}

/// Whether writing `output` would replace the file `input`, which may be `-` or not exist yet.
pub fn is_same_file(input: &Path, output: &Path) -> bool {
    #[cfg(unix)]
    if let Some(written) = fs::metadata(output).ok().as_ref().and_then(identity) {
        let read = match input == Path::new("-") {
            true => identity_of_open(io::stdin()),
            false => fs::metadata(input).ok().as_ref().and_then(identity),
        };
        return read == Some(written);
    }
    matches!((target(input), target(output)), (Ok(Destination::File(read)), Ok(Destination::File(written))) if read == written)
}

/// Whether `path` is, or will be, a regular file that `save` replaces, and not a stream or standard output.
pub fn is_plain_file(path: &Path) -> bool {
    matches!(target(path), Ok(Destination::File(_)))
}

/// Finds out what `path` leads to. Fails for a folder or a read-only file.
fn target(path: &Path) -> io::Result<Destination> {
    match fs::metadata(path) {
        Ok(metadata) if metadata.is_dir() => Err(io::Error::other("it is a folder (directory); name a file")),
        Ok(metadata) if !metadata.is_file() => Ok(Destination::Stream),
        #[cfg(unix)]
        Ok(metadata) if identity(&metadata) == identity_of_open(io::stdout()) => {
            Ok(Destination::StandardOutput)
        }
        Ok(metadata) if metadata.permissions().readonly() => Err(io::Error::other("the file is read-only")),
        Err(error) if error.kind() != io::ErrorKind::NotFound => Err(error),
        _ => follow_links(path.into()),
    }
}

/// Resolves symbolic links one by one, because the last may dangle, and one on the way may name an open descriptor.
fn follow_links(mut path: PathBuf) -> io::Result<Destination> {
    for _ in 0..MOST_LINKS {
        let Some(name) = path.file_name().filter(|_| !path.to_string_lossy().ends_with('/')) else {
            return Err(io::Error::other("the name of the file is missing"));
        };
        let folder = fs::canonicalize(folder_of(&path))?;
        if folder.ends_with("fd") && (folder.starts_with("/proc") || folder.starts_with("/dev")) {
            return Ok(Destination::Stream);
        }
        match fs::read_link(folder.join(name)) {
            Ok(next) => path = folder.join(next),
            Err(_) => return Ok(Destination::File(folder.join(name))),
        }
    }
    Err(io::Error::other("too many links"))
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Creates a temporary file in the folder of `path`. It has the permissions of the file that it will replace, or else
/// those of an ordinary new file.
fn temporary_beside(path: &Path) -> io::Result<NamedTempFile> {
    let mut builder = tempfile::Builder::new();
    #[cfg(unix)]
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
    let file = builder.prefix(".wfamax-").tempfile_in(folder_of(path))?;
    if let Ok(old) = fs::metadata(path) {
        // Some file systems have no permissions, and the content matters more.
        let _ = file.as_file().set_permissions(old.permissions());
    }
    Ok(file)
}

/// Asks the system to put `file` on its disk. Many network and user-space file systems refuse that, each with an error
/// of its own, so a refusal counts only if the disk is full or the file does not read back as `content`.
fn sync_verified(file: &NamedTempFile, content: &[u8]) -> io::Result<()> {
    file.as_file().sync_all().or_else(|error| {
        let is_full = matches!(error.kind(), io::ErrorKind::StorageFull | io::ErrorKind::QuotaExceeded);
        if !is_full && fs::read(file.path()).is_ok_and(|read| read == content) { Ok(()) } else { Err(error) }
    })
}

/// Fails now if `save` is bound to fail later.
pub fn check_writable(path: &Path) -> Result<(), SaveError> {
    let check = || match target(path)? {
        Destination::File(path) => temporary_beside(&path).map(drop),
        _ => Ok(()),
    };
    check().map_err(|cause| SaveError { path: path.into(), cause })
}

/// Writes `content` to `path`, atomically if that is a regular file. A signal ends the wait for a pipe's reader.
pub fn save(path: &Path, content: &[u8]) -> Result<(), SaveError> {
    let write = || match target(path)? {
        Destination::File(path) => {
            let mut file = temporary_beside(&path)?;
            file.write_all(content)?;
            sync_verified(&file, content)?;
            file.persist(path).map(drop).map_err(|error| error.error)
        }
        Destination::Stream => {
            let (path, content) = (path.to_owned(), content.to_vec());
            // Opening a pipe waits for its reader.
            let mut stream = run_interruptibly(GiveUpOn::AnySignal, move || {
                fs::OpenOptions::new().append(true).open(path)
            })?;
            run_interruptibly(GiveUpOn::NextSignal, move || stream.write_all(&content))
        }
        #[cfg(unix)]
        Destination::StandardOutput => io::stdout().write_all(content).and_then(|()| io::stdout().flush()),
    };
    write().map_err(|cause| SaveError { path: path.into(), cause })
}

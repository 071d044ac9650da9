//! Where a path leads, and how a file that cannot be replaced is written.

use std::fs::{self, File, Metadata};
use std::io::{self, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

/// As many symbolic links in a row as Linux follows.
const MOST_LINKS: usize = 40;

pub(super) enum Destination {
    /// A name in a folder. Nothing need have it yet.
    Name(PathBuf),
    /// A file that is open already, as `/dev/stdout` is. Its owner has chosen where the next byte goes.
    Open(File),
}

impl Destination {
    pub fn of(path: &Path) -> io::Result<Self> {
        let mut path = std::path::absolute(path)?;
        for _ in 0..MOST_LINKS {
            let Some((folder, name)) = path.parent().zip(path.file_name()).filter(|_| !ends_as_folder(&path))
            else {
                return Err(io::ErrorKind::IsADirectory.into());
            };
            let folder = folder.canonicalize()?;
            if let Some(file) = descriptor(&folder, &path) {
                return file.map(Self::Open);
            }
            match fs::read_link(&path) {
                Ok(next) => path = folder.join(next),
                Err(_) => return Ok(Self::Name(folder.join(name))),
            }
        }
        Err(io::Error::other("its symbolic links go round in a circle"))
    }
}

fn ends_as_folder(path: &Path) -> bool {
    path.to_string_lossy().ends_with(std::path::is_separator)
}

/// The open file that `path` stands for, if `folder` lists a process's descriptors.
#[cfg(unix)]
fn descriptor(folder: &Path, path: &Path) -> Option<io::Result<File>> {
    let number: u16 = path.file_name()?.to_str()?.parse().ok()?;
    if Path::new("/dev/fd").canonicalize().is_ok_and(|own| own == folder) {
        // SAFETY: the descriptor is listed as open, and is only duplicated.
        let duplicate =
            |_| unsafe { std::os::fd::BorrowedFd::borrow_raw(number.into()) }.try_clone_to_owned();
        return Some(fs::symlink_metadata(path).and_then(duplicate).map(File::from));
    }
    (folder.starts_with("/proc") && folder.ends_with("fd")).then(|| File::options().append(true).open(path))
}

#[cfg(not(unix))]
fn descriptor(_: &Path, _: &Path) -> Option<io::Result<File>> {
    None
}

/// Makes `new` fit to take the place of `old`, or fails: a hard link would be split, or the owner lost.
pub(super) fn inherit(new: &File, old: &Metadata) -> io::Result<()> {
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, fchown};
        if old.nlink() > 1 {
            return Err(io::ErrorKind::TooManyLinks.into());
        }
        let own = new.metadata()?;
        if (own.uid(), own.gid()) != (old.uid(), old.gid()) {
            fchown(new, Some(old.uid()), Some(old.gid()))?;
        }
    }
    new.set_permissions(old.permissions())
}

/// Writes over a file. What goes past its end is written first, so a full disk leaves the old content.
pub(super) fn overwrite(file: &mut File, content: &[u8]) -> io::Result<()> {
    let length = file.seek(SeekFrom::End(0))?;
    let (over, beyond) = content.split_at(length.min(content.len() as u64) as usize);
    file.write_all(beyond).inspect_err(|_| drop(file.set_len(length)))?;
    file.rewind()?;
    file.write_all(over)?;
    file.set_len(content.len() as u64)
}

use std::fs;

use pas_io::{StagedFile, write_file};

#[test]
fn a_file_changes_only_on_commit() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("plan.yaml");
    write_file(&path, "old").unwrap();
    drop(StagedFile::new(&path, "abandoned").unwrap());
    let staged = StagedFile::new(&path, "new").unwrap().synced().unwrap();
    assert_eq!(fs::read_to_string(&path).unwrap(), "old");
    staged.commit().unwrap();
    assert_eq!(fs::read_to_string(&path).unwrap(), "new");
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
}

#[test]
fn a_folder_or_a_missing_one_is_an_error_that_names_the_path() {
    let folder = tempfile::tempdir().unwrap();
    for path in [folder.path().to_owned(), folder.path().join("absent/plan.yaml")] {
        let message = write_file(&path, "x").unwrap_err().to_string();
        assert!(message.contains(path.to_str().unwrap()), "{message}");
    }
}

#[cfg(unix)]
#[test]
fn a_link_and_the_permissions_survive() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let folder = tempfile::tempdir().unwrap();
    let (file, link) = (folder.path().join("file"), folder.path().join("link"));
    fs::write(&file, "old").unwrap();
    fs::set_permissions(&file, fs::Permissions::from_mode(0o640)).unwrap();
    symlink(&file, &link).unwrap();
    write_file(&link, "new").unwrap();
    assert!(link.is_symlink());
    assert_eq!(fs::read_to_string(&file).unwrap(), "new");
    assert_eq!(fs::metadata(&file).unwrap().permissions().mode() & 0o777, 0o640);
}

#[cfg(unix)]
#[test]
fn a_dangling_link_gets_its_file_and_a_circle_of_links_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name| folder.path().join(name);
    for (link, to) in [("latest", "next"), ("next", "file"), ("circle", "circle")] {
        std::os::unix::fs::symlink(to, path(link)).unwrap();
    }
    write_file(path("latest"), "new").unwrap();
    assert!(path("latest").is_symlink() && path("next").is_symlink());
    assert_eq!(fs::read_to_string(path("file")).unwrap(), "new");
    assert!(write_file(path("circle"), "new").unwrap_err().to_string().contains("circle"));
}

#[cfg(unix)]
#[test]
fn hard_links_stay_one_file() {
    let folder = tempfile::tempdir().unwrap();
    let (file, link) = (folder.path().join("file"), folder.path().join("link"));
    fs::write(&file, "old").unwrap();
    fs::hard_link(&file, &link).unwrap();
    drop(StagedFile::new(&link, "abandoned").unwrap());
    assert_eq!(fs::read_to_string(&file).unwrap(), "old");
    for content in ["longer than before", "short"] {
        write_file(&link, content).unwrap();
        assert_eq!(fs::read_to_string(&file).unwrap(), content);
    }
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 2);
}

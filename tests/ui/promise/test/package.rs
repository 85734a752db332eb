//! A generated package. It stays on disk, to be looked at after a failure.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

pub struct Package {
    pub directory: PathBuf,
}

impl Package {
    pub fn new(name: &str) -> Self {
        let package =
            Package { directory: Path::new(env!("CARGO_TARGET_TMPDIR")).join("promise").join(name) };
        fs::remove_dir_all(&package.directory).ok();
        fs::create_dir_all(package.directory.join("src")).unwrap();
        let workspace = Path::new(env!("CARGO_MANIFEST_DIR")).ancestors().nth(2).unwrap();
        let manifest = format!(
            "[package]\nname = 'promise-{name}'\nedition = '2024'\n[workspace]\n\
             [dependencies]\ntwig-runtime = {{ path = {:?} }}\n\
             [profile.dev]\ndebug = false\nincremental = false\n",
            workspace.join("twig-runtime")
        );
        package.write("Cargo.toml", &manifest);
        // These versions are the ones at hand offline.
        fs::copy(workspace.join("Cargo.lock"), package.directory.join("Cargo.lock")).unwrap();
        package
    }

    pub fn write(&self, path: &str, text: &str) {
        fs::write(self.directory.join(path), text).unwrap();
    }

    /// Shares the workspace's target directory, where most dependencies are built already.
    pub fn cargo(&self, command: &str) -> Output {
        Command::new(env!("CARGO"))
            .args([
                command,
                "--offline",
                "--quiet",
                "--color=never",
                "--message-format=short",
                "--target-dir",
            ])
            .arg(Path::new(env!("CARGO_TARGET_TMPDIR")).parent().unwrap())
            .current_dir(&self.directory)
            .output()
            .unwrap()
    }
}

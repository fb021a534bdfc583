//! A user's crate, and the time that cargo takes to build it with its default profiles.

use bench::inputs;
use std::env::consts::EXE_SUFFIX;
use std::fs;
use std::path::PathBuf;
use std::process::Command;
use std::time::Instant;

#[derive(Clone, Copy)]
pub enum Profile {
    /// `cargo check`
    Check,
    Debug,
    /// Cargo's own release profile, with the symbols stripped.
    Release,
}

/// A piece of a grammar, and what an edit makes of it.
pub type Edit = [&'static str; 2];

/// A crate in the scratch folder.
pub struct User {
    name: String,
    folder: PathBuf,
    /// The file that holds its grammar.
    grammar: PathBuf,
}

impl User {
    pub fn new(name: &str, manifest: &str, grammar: &str, files: &[(String, String)]) -> Self {
        let folder = inputs::scratch().join(name);
        let head = format!(
            "[package]\nname = '{name}'\nedition = '2024'\n[workspace]\n\
            [profile.release]\nstrip = true\n{manifest}"
        );
        for (path, text) in [("Cargo.toml".into(), head)].iter().chain(files) {
            let path = folder.join(path);
            fs::create_dir_all(path.parent().expect("a folder")).expect("it is writable");
            fs::write(path, text).expect("it is writable");
        }
        fs::copy(
            inputs::project().join("bench/Cargo.lock"),
            folder.join("Cargo.lock"),
        )
        .expect("a lock file");
        let user = Self {
            name: name.into(),
            grammar: folder.join(grammar),
            folder,
        };
        user.cargo(&["fetch"]);
        user
    }

    /// A crate that depends only on derivant.
    pub fn of_derivant(name: &str, grammar: &str, files: &[(String, String)]) -> Self {
        let manifest = format!("[dependencies]\nderivant.path = {:?}", inputs::project());
        Self::new(name, &manifest, grammar, files)
    }

    /// Returns the seconds that it took.
    fn cargo(&self, arguments: &[&str]) -> f64 {
        let (mut cargo, start) = (Command::new(env!("CARGO")), Instant::now());
        cargo
            .args(arguments)
            .arg("--quiet")
            .current_dir(&self.folder)
            .env_remove("CARGO_TARGET_DIR");
        assert!(cargo.status().expect("cargo").success());
        start.elapsed().as_secs_f64()
    }

    pub fn build(&self, profile: Profile) -> f64 {
        self.cargo(match profile {
            Profile::Check => &["check"],
            Profile::Debug => &["build"],
            Profile::Release => &["build", "--release"],
        })
    }

    /// Replaces the file that holds its grammar.
    pub fn write(&self, text: &str) {
        fs::write(&self.grammar, text).expect("it is writable");
    }

    /// Makes the edit, or takes it back, and builds.
    pub fn rebuild(&self, profile: Profile, [one, other]: Edit) -> f64 {
        let text = fs::read_to_string(&self.grammar).expect("the grammar");
        let (from, to) = if text.contains(other) {
            (other, one)
        } else {
            (one, other)
        };
        assert!(text.contains(from));
        self.write(&text.replacen(from, to, 1));
        self.build(profile)
    }

    pub fn clean_build(&self) -> f64 {
        self.cargo(&["clean"]);
        self.build(Profile::Debug)
    }

    /// The program that the latest release build made.
    pub fn program(&self) -> PathBuf {
        let file = format!("target/release/{}{EXE_SUFFIX}", self.name);
        self.folder.join(file)
    }

    /// The size of that program.
    pub fn kilobytes(&self) -> f64 {
        let metadata = fs::metadata(self.program()).expect("it has been built");
        metadata.len() as f64 / 1e3
    }
}

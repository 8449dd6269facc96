//! A folder in which to run the `mipchain` command as a user would.

use std::path::PathBuf;
use std::process::{Command, Output};

use mipchain::wgpu::TextureFormat as T;
use mipchain::{HostChain, io};

use super::{d2, noise};

const TOOL: &str = env!("CARGO_BIN_EXE_mipchain");

/// A folder to run the command in.
pub struct Sandbox(tempfile::TempDir);

impl Sandbox {
    /// Holds `a.png`, 20x12 with alpha.
    pub fn new() -> Self {
        let sandbox = Self(tempfile::tempdir().unwrap());
        sandbox.put("a.png", &picture(20, 12, 1));
        sandbox
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn put(&self, name: &str, chain: &HostChain) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        io::save(self.path(name), chain).unwrap();
    }

    pub fn write(&self, name: &str, bytes: &[u8]) {
        std::fs::write(self.path(name), bytes).unwrap();
    }

    pub fn get(&self, name: &str) -> HostChain {
        io::load(self.path(name)).unwrap()
    }

    /// Arguments are split at spaces; `~` stands for a space within one.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(TOOL);
        command
            .current_dir(&self.0)
            .args(arguments.split(' ').map(|argument| argument.replace('~', " ")));
        command
    }

    pub fn run(&self, arguments: &str, status: i32) -> String {
        expect(self.command(arguments).output().unwrap(), status)
    }

    pub fn generate(&self, arguments: &str) -> HostChain {
        self.run(&format!("generate {arguments} -o out.ktx2"), 0);
        self.get("out.ktx2")
    }

    #[cfg(target_os = "linux")]
    pub fn shell(&self, script: &str, status: i32) -> String {
        expect(
            Command::new("bash").current_dir(&self.0).args(["-c", script, TOOL]).output().unwrap(),
            status,
        )
    }
}

pub fn expect(output: Output, status: i32) -> String {
    let text = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
    assert!(
        output.status.code() == Some(status) && !text.contains("panicked"),
        "{}: {text}",
        output.status
    );
    text
}

pub fn picture(width: u32, height: u32, seed: u64) -> HostChain {
    noise(d2(width, height).with_levels(1).unwrap(), T::Rgba8UnormSrgb, seed)
}

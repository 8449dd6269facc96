//! The peers that come from PyPI, each in a process that waits between runs.

use std::io::{Read, Write};
use std::process::{Child, Command, Stdio};

use mipchain::HostChain;

use crate::Outcome;

/// Names a Python that has `astc-encoder-py`, `etcpak` and `opencv-python-headless`.
pub const VARIABLE: &str = "MIPCHAIN_PEERS";

pub struct Python {
    child: Child,
    answer_bytes: usize,
}

impl Python {
    /// Starts `peer` on level 0 of `input`. Each of its answers must be `answer_bytes` long.
    pub fn start(peer: &str, input: &HostChain, answer_bytes: usize) -> Outcome<Self> {
        let (size, texels) = (input.shape().size(), input.level(0, 0)?);
        let format = mipchain::formats().find(|info| info.format == input.format());
        let mut child = Command::new(std::env::var(VARIABLE)?)
            .args(["-c", include_str!("peer.py"), peer])
            .args([size.width, size.height].map(|side| side.to_string()))
            .arg(format.ok_or("the format has no name")?.name)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()?;
        child.stdin.as_mut().ok_or("no pipe")?.write_all(texels)?;
        Ok(Self { child, answer_bytes })
    }

    pub fn run(&mut self) -> Outcome<Vec<u8>> {
        let mut answer = vec![0; self.answer_bytes];
        self.child.stdin.as_mut().ok_or("no pipe")?.write_all(&[0])?;
        self.child.stdout.as_mut().ok_or("no pipe")?.read_exact(&mut answer)?;
        Ok(answer)
    }
}

impl Drop for Python {
    /// Waiting closes its input, which ends it.
    fn drop(&mut self) {
        let _ = self.child.wait();
    }
}

//! The peers that come from PyPI, each in a process that waits between runs.

use std::io::{Read, Write};
use std::process::{Child, Command, Stdio};

use mipchain::HostChain;

use crate::Outcome;

/// Names a Python that has `astc-encoder-py` and `etcpak`.
pub const VARIABLE: &str = "MIPCHAIN_PEERS";

pub struct Python {
    child: Child,
    block_bytes: usize,
}

impl Python {
    pub fn start(peer: &str, input: &HostChain) -> Outcome<Self> {
        let (size, texels) = (input.shape().size(), input.level(0, 0)?);
        let mut child = Command::new(std::env::var(VARIABLE)?)
            .args(["-c", include_str!("peer.py"), peer])
            .args([size.width, size.height].map(|side| side.to_string()))
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()?;
        child.stdin.as_mut().ok_or("no pipe")?.write_all(texels)?;
        Ok(Self { child, block_bytes: texels.len() / 4 })
    }

    pub fn encode(&mut self) -> Outcome<Vec<u8>> {
        let mut blocks = vec![0; self.block_bytes];
        self.child.stdin.as_mut().ok_or("no pipe")?.write_all(&[0])?;
        self.child.stdout.as_mut().ok_or("no pipe")?.read_exact(&mut blocks)?;
        Ok(blocks)
    }
}

impl Drop for Python {
    /// Waiting closes its input, which ends it.
    fn drop(&mut self) {
        let _ = self.child.wait();
    }
}

//! The little of MySQL's protocol that is spoken here: starting TLS in the middle of a login.

use crate::remote::{
    relay::{Refusal, Socket, buffered, pass_to_driver, pass_to_server},
    tls,
};
use std::io;
use tokio::io::{AsyncReadExt, AsyncWriteExt};

/// In the second byte of the capabilities.
const HAS_TLS: u8 = 0x08;
/// A request for TLS is this much of the login.
const TLS_REQUEST_BYTES: usize = 32;
const OK: u8 = 0x00;
const ERROR: u8 = 0xff;
const PASSWORD_WAS_CACHED: &[u8] = &[1, 3];
const PASSWORD_IS_NEEDED: &[u8] = &[1, 4];
const SHA256_PLUGIN: &[u8] = b"sha256_password\0";

#[derive(Clone)]
pub(super) struct Login {
    pub tls: tls::Settings,
    pub password: String,
    pub is_socket_file: bool,
}

struct Packet {
    number: u8,
    body: Vec<u8>,
}

impl Login {
    pub async fn relay(self, mut driver: Socket, mut server: Socket, wants_tls: bool) -> Result<(), Refusal> {
        let mut greeting = receive(&mut server).await?;
        if greeting.body.first() == Some(&ERROR) {
            return Ok(send(&mut driver, &greeting).await?);
        }
        let uses_tls = wants_tls && offers_tls(&greeting.body);
        if !uses_tls {
            self.tls.allow_plain()?;
        }
        // The driver cannot begin with this plugin. Given another, it is asked to switch.
        if let Some(start) = greeting.body.strip_suffix(SHA256_PLUGIN) {
            greeting.body = [start, b"caching_sha2_password\0"].concat();
        }
        send(&mut driver, &greeting).await?;
        let mut login = receive(&mut driver).await?;
        if uses_tls && login.body.len() >= TLS_REQUEST_BYTES {
            login.body[1] |= HAS_TLS;
            send(&mut server, &Packet { number: login.number, body: login.body[..TLS_REQUEST_BYTES].into() }).await?;
            server = self.tls.handshake(server).await?;
            login.number += 1;
        } else if uses_tls {
            return Err(io::Error::other("the login is too short").into());
        }
        send(&mut server, &login).await?;
        self.pass_challenges(&mut driver, &mut server, uses_tls || self.is_socket_file).await?;

        let (from_driver, to_driver) = tokio::io::split(driver);
        let (from_server, to_server) = tokio::io::split(server);
        tokio::select! {
            ended = pass_to_driver(buffered(from_server), to_driver) => Ok(ended?),
            ended = pass_to_server(from_driver, to_server) => Ok(ended?),
        }
    }

    /// On a private connection MySQL wants the password itself. The driver, which sees no TLS, would ask for a key.
    async fn pass_challenges(&self, driver: &mut Socket, server: &mut Socket, is_private: bool) -> io::Result<()> {
        loop {
            let challenge = receive(server).await?;
            let is_switch_to_sha256 = challenge.body.get(1..).is_some_and(|rest| rest.starts_with(SHA256_PLUGIN));
            if is_private && (challenge.body == PASSWORD_IS_NEEDED || is_switch_to_sha256) {
                let body = [self.password.as_bytes(), &[0]].concat();
                send(server, &Packet { number: challenge.number.wrapping_add(1), body }).await?;
                continue;
            }
            send(driver, &challenge).await?;
            if matches!(challenge.body.first(), Some(&OK | &ERROR)) {
                return Ok(());
            }
            if challenge.body != PASSWORD_WAS_CACHED {
                let answer = receive(driver).await?;
                send(server, &answer).await?;
            }
        }
    }
}

/// The capabilities follow the version's text, the connection's number, eight random bytes and a zero.
fn offers_tls(greeting: &[u8]) -> bool {
    let Some(version_end) = greeting.iter().position(|byte| *byte == 0) else { return false };
    let capabilities = version_end + 1 + 4 + 8 + 1;
    greeting.get(capabilities + 1).is_some_and(|byte| byte & HAS_TLS != 0)
}

/// A packet starts with three bytes of length, and its number.
async fn receive(socket: &mut Socket) -> io::Result<Packet> {
    let [low, middle, high, number] = socket.read_u32_le().await?.to_le_bytes();
    let mut body = vec![0; u32::from_le_bytes([low, middle, high, 0]) as usize];
    socket.read_exact(&mut body).await?;
    Ok(Packet { number, body })
}

async fn send(socket: &mut Socket, packet: &Packet) -> io::Result<()> {
    let [low, middle, high, _] = (packet.body.len() as u32).to_le_bytes();
    socket.write_all(&[&[low, middle, high, packet.number], &packet.body[..]].concat()).await?;
    socket.flush().await
}

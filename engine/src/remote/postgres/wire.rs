//! The little of PostgreSQL's protocol that is spoken here: asking for TLS, the first message, and cancelling.

use crate::{
    refuse,
    remote::{
        relay::{Place, Refusal, Socket, buffered, pass_to_driver, pass_to_server},
        tls,
    },
};
use std::{
    io,
    sync::{Arc, OnceLock},
};
use tokio::io::{AsyncRead, AsyncReadExt, AsyncWrite, AsyncWriteExt};

const TLS_REQUEST: u32 = 80_877_103;
const CANCEL_REQUEST: u32 = 80_877_102;
/// Nothing in a login is longer.
const LONGEST_MESSAGE: usize = 1 << 20;
/// sqlx always sends these. The first would hide the database's own zone, and PgBouncer refuses the second.
const UNWANTED_SETTINGS: [&[u8]; 2] = [b"TimeZone", b"extra_float_digits"];

/// What the server gives a connection, by which its queries can be cancelled.
pub(super) type CancelKey = Arc<OnceLock<Vec<u8>>>;

/// A socket to the server, and whether it has TLS.
pub(super) async fn reach(place: &Place, tls: &tls::Settings, wants_tls: bool) -> Result<(Socket, bool), Refusal> {
    let mut socket = place.connect().await?;
    // As in libpq, a socket's file needs no TLS, whatever the mode.
    if !wants_tls || place.is_socket_file() {
        return Ok((socket, false));
    }
    send(&mut socket, &TLS_REQUEST.to_be_bytes()).await?;
    match socket.read_u8().await? {
        b'S' => Ok((tls.handshake(socket).await?, true)),
        b'N' => {
            tls.allow_plain()?;
            Ok((socket, false))
        }
        _ => refuse!(Io, "The server does not answer as PostgreSQL does."),
    }
}

pub(super) async fn relay(driver: Socket, server: Socket, key: CancelKey) -> Result<(), Refusal> {
    let (mut from_driver, mut to_driver) = tokio::io::split(driver);
    let (from_server, mut to_server) = tokio::io::split(server);
    let mut from_server = buffered(from_server);
    let start = receive(&mut from_driver).await?;
    send(&mut to_server, &without_unwanted_settings(&start)).await?;
    let replies = async {
        pass_login(&mut from_server, &mut to_driver, &key).await?;
        pass_to_driver(from_server, to_driver).await
    };
    tokio::select! {
        ended = replies => Ok(ended?),
        ended = pass_to_server(from_driver, to_server) => Ok(ended?),
    }
}

/// A pooler passes this on to whichever server runs the query, and it needs no free connection.
pub(super) async fn cancel(mut socket: Socket, key: &[u8]) -> io::Result<()> {
    send(&mut socket, &[&CANCEL_REQUEST.to_be_bytes()[..], key].concat()).await?;
    // The server closes the socket when it is done. PgBouncer forgets a request whose socket closes first.
    let _ = socket.read_u8().await;
    Ok(())
}

/// Passes on the server's messages until it is ready for a query, and notes the key among them.
async fn pass_login(
    server: &mut (impl AsyncRead + Unpin),
    driver: &mut (impl AsyncWrite + Unpin),
    key: &CancelKey,
) -> io::Result<()> {
    loop {
        let kind = server.read_u8().await?;
        let body = receive(server).await?;
        driver.write_u8(kind).await?;
        send(driver, &body).await?;
        match kind {
            b'K' => drop(key.set(body)),
            b'Z' => return Ok(()),
            _ => {}
        }
    }
}

/// The first message is a version, then names and values that each end in a zero, then a zero.
fn without_unwanted_settings(message: &[u8]) -> Vec<u8> {
    let (version, settings) = message.split_at_checked(4).unwrap_or_default();
    let mut kept = version.to_vec();
    let mut texts = settings.split(|byte| *byte == 0);
    while let (Some(name @ [_, ..]), Some(value)) = (texts.next(), texts.next()) {
        if !UNWANTED_SETTINGS.contains(&name) {
            kept.extend([name, &[0], value, &[0]].concat());
        }
    }
    kept.push(0);
    kept
}

/// A message's length counts its own four bytes.
async fn receive(reader: &mut (impl AsyncRead + Unpin)) -> io::Result<Vec<u8>> {
    let length = (reader.read_u32().await? as usize).checked_sub(4).filter(|length| *length <= LONGEST_MESSAGE);
    let Some(length) = length else { return Err(io::Error::other("the server does not answer as PostgreSQL does")) };
    let mut body = vec![0; length];
    reader.read_exact(&mut body).await?;
    Ok(body)
}

async fn send(writer: &mut (impl AsyncWrite + Unpin), body: &[u8]) -> io::Result<()> {
    let length = body.len() as u32 + 4;
    writer.write_all(&[&length.to_be_bytes()[..], body].concat()).await?;
    writer.flush().await
}

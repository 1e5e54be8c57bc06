//! Carries a driver's connection to its server.
//!
//! sqlx takes neither a socket nor a certificate check of ours, and it overrides PostgreSQL's time zone. So it
//! connects without TLS to a socket that only this user can reach, and its bytes are passed on from there.

use crate::{Error, ErrorKind, Result, causes::why_unreachable};
use std::{
    io,
    path::{Path, PathBuf},
    time::Duration,
};
use tokio::{
    io::{AsyncBufRead, AsyncRead, AsyncWrite, AsyncWriteExt, BufReader},
    net::TcpStream,
    time::timeout,
};
use tokio_util::task::AbortOnDropHandle;

const BUFFER_BYTES: usize = 64 << 10;
const GOODBYE_TIME: Duration = Duration::from_secs(1);

pub(super) trait Duplex: AsyncRead + AsyncWrite + Unpin + Send {}

impl<T: AsyncRead + AsyncWrite + Unpin + Send> Duplex for T {}

pub(super) type Socket = Box<dyn Duplex>;

/// Where a server listens.
#[derive(Clone)]
pub(super) enum Place {
    Network { host: String, port: u16 },
    SocketFile(PathBuf),
}

impl Place {
    pub fn network(host: &str, port: u16) -> Self {
        Self::Network { host: host.trim_matches(['[', ']']).into(), port }
    }

    pub fn is_socket_file(&self) -> bool {
        matches!(self, Self::SocketFile(_))
    }

    pub async fn connect(&self) -> Result<Socket> {
        self.open_socket().await.map_err(|error| {
            Error::of_kind(ErrorKind::Io, format!("The database cannot be reached: {}", why_unreachable(&error)))
                .caused_by(error)
        })
    }

    async fn open_socket(&self) -> io::Result<Socket> {
        match self {
            Self::Network { host, port } => {
                let stream = TcpStream::connect((host.as_str(), *port)).await?;
                stream.set_nodelay(true)?;
                Ok(Box::new(stream))
            }
            Self::SocketFile(path) => socket_files::connect(path).await,
        }
    }
}

/// Why a connection was not made.
pub(super) struct Refusal {
    pub error: Error,
    /// Whether one without TLS might be.
    pub is_about_tls: bool,
}

impl From<Error> for Refusal {
    fn from(error: Error) -> Self {
        Self { error, is_about_tls: false }
    }
}

impl From<io::Error> for Refusal {
    fn from(error: io::Error) -> Self {
        let message = format!("The connection to the database failed: {error}");
        Error::of_kind(ErrorKind::Io, message).caused_by(error).into()
    }
}

/// Has a driver `connect` to a socket called `file_name`, in the folder that it is given. `relay` gets the other end.
///
/// The inner error is the driver's.
pub(super) async fn connect_through<Connection, Connecting, Relaying>(
    file_name: &str,
    connect: impl FnOnce(PathBuf) -> Connecting,
    relay: impl FnOnce(Socket) -> Relaying + Send + 'static,
) -> Result<sqlx::Result<Connection>, Refusal>
where
    Connecting: Future<Output = sqlx::Result<Connection>>,
    Relaying: Future<Output = Result<(), Refusal>> + Send + 'static,
{
    let (folder, driver_side) = private_socket(file_name)?;
    let relaying = AbortOnDropHandle::new(tokio::spawn(async move { relay(driver_side.await?).await }));
    match connect(folder.path().into()).await {
        Ok(connection) => {
            // It ends with the connection, once it has passed on the goodbye.
            relaying.detach();
            Ok(Ok(connection))
        }
        // The driver only saw its socket close. The relay knows why.
        Err(error @ sqlx::Error::Io(_)) => match timeout(GOODBYE_TIME, relaying).await {
            Ok(Ok(Err(refusal))) => Err(refusal),
            _ => Ok(Err(error)),
        },
        Err(error) => Ok(Err(error)),
    }
}

/// A socket in a folder of its own, and its first connection. The usual folder's path may be too long for a socket.
fn private_socket(file_name: &str) -> Result<(tempfile::TempDir, socket_files::Accepting)> {
    let usual = std::env::temp_dir();
    let in_folder = |parent: &Path| socket_files::listen(parent, file_name);
    in_folder(&usual).or_else(|_| in_folder(Path::new("/tmp"))).or_else(|_| in_folder(Path::new("/dev/shm"))).map_err(
        |error| {
            let message = format!("No socket can be made in {}. Set TMPDIR to a writable folder.", usual.display());
            Error::of_kind(ErrorKind::Io, message).caused_by(error)
        },
    )
}

pub(super) fn buffered(reader: impl AsyncRead + Unpin) -> impl AsyncBufRead + Unpin {
    BufReader::with_capacity(BUFFER_BYTES, reader)
}

/// Passes on what the driver writes, until it closes.
pub(super) async fn pass_to_server(
    mut driver: impl AsyncRead + Unpin,
    mut server: impl AsyncWrite + Unpin,
) -> io::Result<()> {
    tokio::io::copy(&mut driver, &mut server).await?;
    let _ = timeout(GOODBYE_TIME, server.shutdown()).await;
    Ok(())
}

/// Passes on what the server writes, until it closes.
pub(super) async fn pass_to_driver(
    mut server: impl AsyncBufRead + Unpin,
    mut driver: impl AsyncWrite + Unpin,
) -> io::Result<()> {
    tokio::io::copy_buf(&mut server, &mut driver).await.map(drop)
}

#[cfg(unix)]
mod socket_files {
    use super::Socket;
    use futures::{FutureExt, future::BoxFuture};
    use std::{fs::Permissions, io, os::unix::fs::PermissionsExt, path::Path};
    use tempfile::TempDir;
    use tokio::net::{UnixListener, UnixStream};

    pub type Accepting = BoxFuture<'static, io::Result<Socket>>;

    pub async fn connect(path: &Path) -> io::Result<Socket> {
        Ok(Box::new(UnixStream::connect(path).await?))
    }

    pub fn listen(parent: &Path, file_name: &str) -> io::Result<(TempDir, Accepting)> {
        let owner_only = Permissions::from_mode(0o700);
        let folder = tempfile::Builder::new().prefix("candela").permissions(owner_only).tempdir_in(parent)?;
        let listener = UnixListener::bind(folder.path().join(file_name))?;
        let accepting = async move { Ok(Box::new(listener.accept().await?.0) as Socket) };
        Ok((folder, accepting.boxed()))
    }
}

#[cfg(not(unix))]
mod socket_files {
    use super::Socket;
    use std::{io, path::Path};

    pub type Accepting = futures::future::BoxFuture<'static, io::Result<Socket>>;

    pub async fn connect(_: &Path) -> io::Result<Socket> {
        Err(io::ErrorKind::Unsupported.into())
    }

    pub fn listen(_: &Path, _: &str) -> io::Result<(tempfile::TempDir, Accepting)> {
        Err(io::ErrorKind::Unsupported.into())
    }
}

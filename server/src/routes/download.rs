//! Replies that the browser saves as files.

use super::Reply;
use axum::{
    body::Body,
    http::header,
    response::{IntoResponse, Response},
};
use candela_engine::{Data, data::Format, text};
use std::{fs::File, io::Seek};

/// The name may be anything that a person typed: only its letters and digits reach the header.
pub(crate) fn attachment(name: &str, extension: &str, media_type: &str, body: impl Into<Body>) -> Response {
    let name = text::table_name(&text::clip(name, 60));
    let encoded =
        percent_encoding::utf8_percent_encode(&name, &const { percent_encoding::NON_ALPHANUMERIC.remove(b'_') })
            .to_string();
    let disposition = format!(
        "attachment; filename=\"{}.{extension}\"; filename*=UTF-8''{encoded}.{extension}",
        if name.is_ascii() { &name } else { "candela" }
    );
    ([(header::CONTENT_TYPE, media_type.to_string()), (header::CONTENT_DISPOSITION, disposition)], body.into())
        .into_response()
}

pub(crate) async fn export(data: Data, name: &str, format: Format) -> Reply<Response> {
    written(name, format.extension(), format.media_type(), move |file| data.export(format, file)).await
}

/// Goes through a temporary file, so that a slow reader holds no memory.
pub(crate) async fn written(
    name: &str,
    extension: &str,
    media_type: &str,
    write: impl FnOnce(&File) -> candela_engine::Result<()> + Send + 'static,
) -> Reply<Response> {
    let writing = tokio::task::spawn_blocking(move || {
        let mut file = tempfile::tempfile()?;
        write(&file)?;
        file.rewind()?;
        Ok::<_, candela_engine::Error>(file)
    });
    let file = writing.await.map_err(candela_engine::Error::from)??;
    Ok(attachment(
        name,
        extension,
        media_type,
        Body::from_stream(tokio_util::io::ReaderStream::with_capacity(tokio::fs::File::from_std(file), 1 << 16)),
    ))
}

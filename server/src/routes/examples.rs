//! The example data, which the binary holds so that an empty server can offer it.

use super::{Api, Reply};
use crate::failure::Failure;
use axum::{Json, extract::Path};

static FILES: [(&str, &[u8]); 3] = [
    ("shop.sqlite", include_bytes!("../../../examples/shop/shop.sqlite")),
    ("penguins.csv", include_bytes!("../../../examples/data/penguins.csv")),
    ("seattle-weather.csv", include_bytes!("../../../examples/data/seattle-weather.csv")),
];

pub(super) fn routes(api: &mut Api) {
    api.route("GET /api/examples", "The names of the example files", list).reply::<Vec<String>>();
    api.route("GET /api/examples/{file}", "One of them", read).reply_as("application/octet-stream");
}

async fn list() -> Json<Vec<&'static str>> {
    Json(FILES.iter().map(|(name, _)| *name).collect())
}

async fn read(Path(wanted): Path<String>) -> Reply<&'static [u8]> {
    let (_, bytes) = FILES.iter().find(|(name, _)| *name == wanted).ok_or_else(|| Failure::not_found("example"))?;
    Ok(bytes)
}

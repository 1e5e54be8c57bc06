//! What a failed request to a bucket means.
//!
//! No error keeps its source, as that holds the request's URL and the server's reply, and either may hold a secret.

use super::{
    address::Cloud,
    clouds::{Client, Signing},
};
use crate::{
    Error, ErrorKind,
    causes::{hiding, why_unreachable},
    text,
};
use object_store::client::HttpError;

/// The status and the XML of a refusal. `object_store` has them in a private type, and so gives only their text.
struct Refusal {
    status: u16,
    code: String,
    message: String,
}

impl Refusal {
    fn of(error: &object_store::Error) -> Option<Self> {
        let whole = error.to_string();
        let (_, reply) = whole.split_once("status code: ")?;
        let element = |name: &str| {
            let (_, after_start) = reply.split_once(&format!("<{name}>"))?;
            after_start.split(['<', '\n']).next().map(String::from)
        };
        Some(Self {
            status: reply.get(..3)?.parse().ok()?,
            code: element("Code").unwrap_or_default(),
            message: element("Message").unwrap_or_default(),
        })
    }
}

pub(super) fn explain(error: &object_store::Error, cloud: Cloud, client: &Client) -> Error {
    let outermost: &(dyn std::error::Error + 'static) = error;
    let mut causes = std::iter::successors(Some(outermost), |cause| (*cause).source());
    let message = if let Some(failure) = causes.find_map(|cause| cause.downcast_ref::<HttpError>()) {
        let server = client.endpoint.as_deref().unwrap_or("the cloud's server");
        format!("{server} cannot be reached: {}", why_unreachable(failure))
    } else if let Some(refusal) = Refusal::of(error) {
        explain_refusal(&refusal, cloud, client.signing)
    } else if let object_store::Error::InvalidPath { source } = error {
        format!("it holds a file whose name cannot be used. Name a folder without it. ({source})")
    } else if error.to_string().contains("redirect without LOCATION") {
        "the bucket is in another region. Give its region.".into()
    } else {
        let cause = crate::http::describe(&anyhow::anyhow!("{error}"));
        format!("the server's reply is not that of a bucket. Check the endpoint. ({})", text::clip(&cause, 300))
    };
    Error::of_kind(ErrorKind::Io, hiding(&message, &client.secrets))
}

fn explain_refusal(refusal: &Refusal, cloud: Cloud, signing: Signing) -> String {
    let Refusal { status, code, message } = refusal;
    let meaning = match (code.as_str(), status) {
        ("NoSuchBucket" | "ContainerNotFound", _) => "there is no such bucket.",
        ("InvalidAccessKeyId", _) => "the server does not know this access key id.",
        ("SignatureDoesNotMatch", _) => "the secret key is wrong.",
        ("AuthenticationFailed", _) => "the account key or the SAS token is wrong, or has run out.",
        ("ExpiredToken" | "InvalidToken" | "TokenRefreshRequired", _) => "the session token is wrong, or has run out.",
        ("AuthorizationHeaderMalformed" | "PermanentRedirect", _) => "the region is not the bucket's.",
        ("RequestTimeTooSkewed", _) => "this machine's clock is too far from the server's.",
        ("NoSuchKey" | "BlobNotFound", _) => "it is no longer there.",
        (_, 401 | 403) | ("PublicAccessNotPermitted" | "ResourceNotFound", _) if signing == Signing::Unsigned => {
            return format!("permission is denied, and no credentials are given. {}", how_to_give_credentials(cloud));
        }
        (_, 401) => "the credentials are wrong, or have run out.",
        (_, 403) => "permission is denied. The credentials must be allowed to read it, and to list a folder or a glob.",
        (_, 404) => "the server has no such bucket or file. Check the name and the endpoint.",
        _ => return text::clip(format!("the server answered {status}. {code} {message}").trim_end(), 300),
    };
    meaning.into()
}

fn how_to_give_credentials(cloud: Cloud) -> String {
    let variables = match cloud {
        Cloud::Amazon => "AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY",
        Cloud::Google => "GOOGLE_APPLICATION_CREDENTIALS",
        Cloud::Azure => "AZURE_STORAGE_KEY or AZURE_STORAGE_SAS_TOKEN",
    };
    format!(
        "Give a key. For a bucket on the command line or in a spec, set {variables}, or pass --instance-credentials."
    )
}

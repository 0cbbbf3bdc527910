//! Who is calling, by the [`tokens`] file, and who answers, by [`tls`].

mod reload;
pub mod tls;
pub mod tokens;

use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use hyper::HeaderMap;
use ring::digest::{Digest, SHA256, digest};
use subtle::ConstantTimeEq;
use tokio::sync::watch;
use tokio_util::sync::CancellationToken;
use tonic::Status;

use super::monitoring::metrics::Metrics;
use crate::pool::Client;

/// A shorter token is accepted with a warning.
const ADVISED_TOKEN_BYTES: usize = 16;

pub enum Access {
    /// Every caller is this one.
    Open(Caller),
    Tokens(watch::Receiver<Vec<Token>>),
}

#[derive(Clone)]
pub struct Caller {
    pub client: Client,
    /// Fires when the caller's token leaves the tokens file.
    pub revoked: CancellationToken,
}

pub struct Token {
    /// Digests are of one length, so comparing them says nothing about a token's.
    digest: Digest,
    caller: Caller,
}

impl Access {
    pub fn new(tokens: Option<PathBuf>, metrics: &Metrics) -> Result<Self> {
        let Some(path) = tokens else {
            return Ok(Self::Open(Caller::new(Client::anonymous())));
        };
        let context = format!("cannot use the tokens file {}", path.display());
        let build = move |[file]: &[Vec<u8>; 1], old: Option<&Vec<Token>>| {
            load(file, old).with_context(|| context.clone())
        };
        reload::follow("tokens", [path], metrics.reload_failing("tokens"), build).map(Self::Tokens)
    }

    pub fn has_tokens(&self) -> bool {
        matches!(self, Self::Tokens(_))
    }

    pub fn caller(&self, headers: &HeaderMap) -> Result<Caller, Status> {
        let tokens = match self {
            Self::Open(caller) => return Ok(caller.clone()),
            Self::Tokens(tokens) => tokens,
        };
        let presented = bearer(headers).ok_or_else(|| {
            Status::unauthenticated("this server needs a token: send `authorization: Bearer TOKEN`")
        })?;
        find(&tokens.borrow(), &digest(&SHA256, presented.as_bytes()))
            .cloned()
            .ok_or_else(|| {
                Status::unauthenticated(
                    "this server does not know the token: ask its operator for one",
                )
            })
    }
}

impl Caller {
    fn new(client: Client) -> Self {
        Self {
            client,
            revoked: CancellationToken::new(),
        }
    }
}

/// Reads a tokens file, and revokes the `old` tokens that it no longer has.
fn load(file: &[u8], old: Option<&Vec<Token>>) -> Result<Vec<Token>> {
    let pairs = tokens::parse(file)?;
    // Later, an empty file is how the last token is revoked.
    ensure!(
        old.is_some() || !pairs.is_empty(),
        "it has no tokens: add a `client-name token` line"
    );
    let short = pairs
        .iter()
        .filter(|(_, token)| token.len() < ADVISED_TOKEN_BYTES)
        .count();
    if short > 0 {
        tracing::warn!(
            short,
            "some tokens are easy to guess: make them with `openssl rand -hex 24`"
        );
    }

    let old = old.map_or(&[][..], Vec::as_slice);
    let keep_or_make = |(client, token): (Client, String)| {
        let digest = digest(&SHA256, token.as_bytes());
        let kept = find(old, &digest)
            .filter(|caller| caller.client == client)
            .cloned();
        Token {
            digest,
            caller: kept.unwrap_or_else(|| Caller::new(client)),
        }
    };
    let new: Vec<_> = pairs.into_iter().map(keep_or_make).collect();
    for Token { digest, caller } in old {
        if find(&new, digest).is_none_or(|now| now.client != caller.client) {
            caller.revoked.cancel();
        }
    }
    Ok(new)
}

/// Compares with every token, each in constant time.
fn find<'a>(tokens: &'a [Token], digest: &Digest) -> Option<&'a Caller> {
    let mut found = None;
    for token in tokens {
        if token.digest.as_ref().ct_eq(digest.as_ref()).into() {
            found = Some(&token.caller);
        }
    }
    found
}

fn bearer(headers: &HeaderMap) -> Option<&str> {
    let (scheme, token) = headers
        .get("authorization")?
        .to_str()
        .ok()?
        .split_once(' ')?;
    scheme.eq_ignore_ascii_case("bearer").then(|| token.trim())
}

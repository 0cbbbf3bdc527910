//! Files of certificates and keys, however they were saved.

use std::path::Path;

use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, PrivateKeyDer};

/// A file's contents, and its path for messages.
#[derive(Clone, Copy)]
pub struct Pem<'a> {
    pub path: &'a Path,
    pub bytes: &'a [u8],
}

pub fn read(path: &Path) -> Result<Vec<u8>, String> {
    std::fs::read(path).map_err(|error| format!("cannot read {}: {error}", path.display()))
}

impl Pem<'_> {
    /// At least one, in the order of the file.
    pub fn certificates(self) -> Result<Vec<CertificateDer<'static>>, String> {
        let (path, text) = (self.path.display(), self.text());
        match CertificateDer::pem_slice_iter(text.as_bytes()).collect::<Result<Vec<_>, _>>() {
            Ok(all) if !all.is_empty() => Ok(all),
            Err(_) => Err(format!("{path} is cut short or damaged: copy it again")),
            Ok(_) if text.contains("CERTIFICATE REQUEST-----") => Err(format!(
                "{path} holds no certificate, only a request for one: \
                 sign it with `openssl x509 -req`"
            )),
            Ok(_) => Err(format!(
                "{path} holds no certificate in PEM form: \
                 `openssl x509 -in FILE -out cert.pem` converts one of another form"
            )),
        }
    }

    pub fn key(self) -> Result<PrivateKeyDer<'static>, String> {
        let (path, text) = (self.path.display(), self.text());
        let convert = format!("`openssl pkey -in {path} -out plain.key`");
        if text.contains("ENCRYPTED PRIVATE KEY-----") || text.contains("Proc-Type: 4,ENCRYPTED") {
            return Err(format!(
                "the key {path} has a passphrase: take it off with {convert}"
            ));
        }
        // The parser's own error can quote a line of the key.
        PrivateKeyDer::from_pem_slice(text.as_bytes()).map_err(|_| {
            format!("{path} holds no private key in PEM form: {convert} converts one of another")
        })
    }

    /// Without what editors and pasting add. Text between the blocks may be in any code page.
    fn text(self) -> String {
        let text = crate::text::decode(self.bytes)
            .unwrap_or_else(|_| String::from_utf8_lossy(self.bytes).into_owned());
        let is_padding = |ch: char| ch.is_whitespace() || ch == '\u{feff}';
        // Joining a file that has no last line end to another puts two markers on one line.
        text.replace("----------BEGIN", "-----\n-----BEGIN")
            .split(['\n', '\r'])
            .flat_map(|line| [line.trim_matches(is_padding), "\n"])
            .collect()
    }
}

//! Certificates from the real `openssl` command: plain ones pass, and wrong ones never do.

mod chains;

use std::fs;
use std::sync::Arc;

use rcgen::{BasicConstraints, IsCa, date_time_ymd};
use rustls::SupportedProtocolVersion;
use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, PrivateKeyDer};
use rustls::sign::{CertifiedKey, SingleCertAndKey};
use tokio::net::TcpListener;
use trueorbit::client::{Client, Options};

use crate::assert_says;
use crate::support::{Certificates, Openssl, Server};

const P256: &str = "-newkey ec -pkeyopt ec_paramgen_curve:P-256";

/// Makes `NAME.pem` and `NAME.key` for each name.
pub struct Maker(pub Openssl);

impl Maker {
    /// With a root called `ca`.
    pub fn new() -> Self {
        let maker = Self(Openssl::new());
        maker.self_signed("ca", "ca", P256);
        maker
    }

    fn self_signed(&self, name: &str, common: &str, options: &str) {
        self.0.run(&format!(
            "req -x509 -nodes -subj /CN={common} -keyout {name}.key -out {name}.pem {options}"
        ));
    }

    /// With no extensions it is of version 1, unless openssl is 3.2 or later.
    pub fn signed(&self, name: &str, common: &str, issuer: &str, extensions: &[&str]) {
        self.0.run(&format!(
            "req -new -nodes -subj /CN={common} -keyout {name}.key -out {name}.csr {P256}"
        ));
        fs::write(self.0.path("extensions"), extensions.join("\n")).unwrap();
        let options = ["", "-extfile extensions"][usize::from(!extensions.is_empty())];
        self.0.run(&format!(
            "x509 -req -text -in {name}.csr -CA {issuer}.pem -CAkey {issuer}.key \
             -CAcreateserial -out {name}.pem {options}"
        ));
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.0.path(name)).unwrap()
    }

    /// A server, not yet started, that shows these certificates and has the key of the first.
    fn server(&self, chain: &[&str]) -> Server {
        let (cert, key) = (
            self.0.path("chain"),
            self.0.path(&format!("{}.key", chain[0])),
        );
        let text = chain.iter().map(|name| self.read(&format!("{name}.pem")));
        fs::write(&cert, text.collect::<String>()).unwrap();
        Server::stopped(&["--tls-cert", &cert, "--tls-key", &key])
    }

    /// Takes a job from such a server.
    async fn call(&self, chain: &[&str], ca: &str, host: &str) -> Result<(), String> {
        let mut server = self.server(chain);
        server.restart();
        let options = Options::new(format!("{host}:{}", server.address().port()));
        let client = Client::connect(options.with_ca(self.0.path(&format!("{ca}.pem")))).await;
        let client = client.map_err(|error| error.to_string())?;
        client.job("pi").await.unwrap();
        Ok(())
    }

    /// Connects to `localhost`, where a mock shows `chain`, signs with `key`, and does no more.
    async fn handshake(
        &self,
        version: &'static SupportedProtocolVersion,
        chain: &[&str],
        key: &str,
        ca: &str,
    ) -> Result<(), String> {
        #[allow(deprecated)]
        let provider = Arc::new(rustls::crypto::ring::default_provider());
        let pem = |name: &str| self.0.path(&format!("{name}.pem"));
        let chain = chain
            .iter()
            .map(|name| CertificateDer::from_pem_file(pem(name)).unwrap());
        let key = PrivateKeyDer::from_pem_file(self.0.path(&format!("{key}.key"))).unwrap();
        let key = provider.key_provider.load_private_key(key).unwrap();
        let shown = SingleCertAndKey::from(CertifiedKey::new(chain.collect(), key));
        let config = rustls::ServerConfig::builder_with_provider(provider)
            .with_protocol_versions(&[version])
            .unwrap()
            .with_no_client_auth()
            .with_cert_resolver(Arc::new(shown));
        let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
        let address = format!("localhost:{}", listener.local_addr().unwrap().port());
        let accept = async move {
            let acceptor = tokio_rustls::TlsAcceptor::from(Arc::new(config));
            let (socket, _) = listener.accept().await.unwrap();
            acceptor.accept(socket).await.map(drop)
        };
        let client = Client::connect(Options::new(address).with_ca(pem(ca)));
        let (accepted, client) = tokio::join!(accept, client);
        accepted.map_err(|_| client.unwrap_err().to_string())
    }

    async fn passes(&self, chain: &[&str], ca: &str, host: &str) {
        assert_eq!(self.call(chain, ca, host).await, Ok(()), "{chain:?}");
    }

    async fn fails(&self, chain: &[&str], ca: &str, host: &str, words: &str) {
        let outcome = self.call(chain, ca, host).await;
        assert_says(outcome.expect_err(words), &[words]);
    }
}

#[tokio::test]
#[ignore = "needs openssl"]
async fn a_self_signed_certificate_is_its_own_ca_and_nobody_elses() {
    let maker = Maker::new();
    let p384 = "-newkey ec -pkeyopt ec_paramgen_curve:P-384 -sha512";
    for key in ["-newkey rsa:2048", "-newkey ed25519", p384, P256] {
        maker.self_signed("own", "localhost", key);
        maker.passes(&["own"], "own", "localhost").await;
    }
    maker.self_signed("twin", "localhost", P256);
    maker
        .fails(&["twin"], "own", "localhost", "unknown authority")
        .await;
    maker
        .fails(&["own"], "ca", "localhost", "unknown authority")
        .await;
    maker
        .fails(&["own"], "own", "127.0.0.1", "subjectAltName=IP:127.0.0.1")
        .await;
}

#[tokio::test]
#[ignore = "needs openssl"]
async fn the_subject_names_the_host_only_where_libpq_lets_it() {
    let maker = Maker::new();
    for (common, alternatives, host, passes) in [
        ("LocalHost", "", "localhost", true),
        ("127.0.0.1", "", "127.0.0.1", true),
        ("other", "DNS:localhost", "localhost", true),
        ("other", "IP:127.0.0.1", "127.0.0.1", true),
        ("localhost", "IP:127.0.0.2", "localhost", true),
        ("localhost", "DNS:other", "localhost", false),
        ("127.0.0.1", "IP:127.0.0.2", "127.0.0.1", false),
        ("localhost.other", "", "localhost", false),
        ("*", "", "localhost", false),
        ("*.0.0.1", "", "127.0.0.1", false),
    ] {
        let names = format!("subjectAltName={alternatives}");
        let has_names = !alternatives.is_empty();
        let option = if has_names {
            format!("-addext {names}")
        } else {
            String::new()
        };
        maker.self_signed("own", common, &format!("{P256} {option}"));
        maker.signed("issued", common, "ca", &[&names[..]][..has_names.into()]);
        for (leaf, ca) in [("own", "own"), ("issued", "ca")] {
            match passes {
                true => maker.passes(&[leaf], ca, host).await,
                false => maker.fails(&[leaf], ca, host, &format!("not {host}")).await,
            }
        }
    }
}

#[tokio::test]
async fn an_authority_that_is_unfit_is_named_with_its_file_and_its_fault() {
    let (fit, not_ca) = (
        IsCa::Ca(BasicConstraints::Unconstrained),
        IsCa::ExplicitNoCa,
    );
    for (is_ca, years, fault) in [
        (fit, [2001, 2002], "expired at 2002-03-04T00:00:00Z"),
        (fit, [3001, 3002], "not valid until 3001-03-04T00:00:00Z"),
        (not_ca, [2001, 3002], "basicConstraints=CA:TRUE"),
    ] {
        let certificates = Certificates::under(|authority| {
            authority.is_ca = is_ca;
            [authority.not_before, authority.not_after] =
                years.map(|year| date_time_ymd(year, 3, 4));
        });
        let server = Server::start(&certificates.serve_flags());
        let client = Client::connect(crate::options(&server).with_ca(&certificates.ca));
        let name = "\"CN=trueorbit test authority\"";
        assert_says(client.await.unwrap_err(), &[name, &certificates.ca, fault]);
    }
}

#[test]
#[ignore = "needs openssl"]
fn the_systems_authorities_do_not_vouch_for_a_plain_certificate() {
    let maker = Maker::new();
    maker.signed("leaf", "localhost", "ca", &[]);
    let mut server = maker.server(&["leaf"]);
    server.restart();
    let mut command = crate::support::trueorbit();
    let address = format!("https://localhost:{}", server.address().port());
    command.args(["allocations", "--server", &address]);
    command.env("SSL_CERT_FILE", maker.0.path("ca.pem"));
    assert_says(
        crate::support::failure_of(&mut command),
        &["its CA as a file"],
    );
}

/// A mock server, as the real one refuses a key that is not its certificate's.
#[tokio::test]
#[ignore = "needs openssl"]
async fn a_server_that_shows_anothers_certificate_is_refused() {
    let maker = Maker::new();
    maker.signed("leaf", "localhost", "ca", &[]);
    for version in rustls::ALL_VERSIONS {
        let with_key = |key| maker.handshake(version, &["leaf"], key, "ca");
        assert_eq!(with_key("leaf").await, Ok(()));
        assert_says(with_key("ca").await.unwrap_err(), &["did not prove"]);
    }
}

#[tokio::test]
#[ignore = "needs openssl"]
async fn files_are_read_however_they_were_saved() {
    let maker = Maker::new();
    maker.self_signed("own", "localhost", P256);
    let forms: [fn(&str) -> Vec<u8>; 4] = [
        |text| format!("\u{feff}{}", text.replace('\n', "\r\n")).into(),
        |text| text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        |text| format!("  {}", text.replace('\n', " \n  ")).into(),
        |text| text.trim().repeat(2).into(),
    ];
    for form in forms {
        let (cert, key) = (maker.0.path("saved.pem"), maker.0.path("saved.key"));
        fs::write(&cert, form(&maker.read("own.pem"))).unwrap();
        fs::write(&key, form(&maker.read("own.key"))).unwrap();
        let server = Server::start(&["--tls-cert", &cert, "--tls-key", &key]);
        let options = Options::new(format!("localhost:{}", server.address().port()));
        Client::connect(options.with_ca(cert)).await.unwrap();
    }
}

#[test]
#[ignore = "needs openssl"]
fn a_key_or_chain_that_the_server_cannot_use_is_refused_with_the_remedy() {
    let maker = Maker::new();
    let refused = |chain: &[&str], words| {
        assert_says(maker.server(chain).try_restart().unwrap_err(), &[words]);
    };
    for key in [
        "-newkey rsa:1024",
        "-newkey ec -pkeyopt ec_paramgen_curve:P-521",
    ] {
        maker.self_signed("own", "localhost", key);
        refused(&["own"], "openssl genpkey");
    }
    maker
        .0
        .run("pkey -in ca.key -aes256 -passout pass:secret -out own.key");
    refused(&["own"], "passphrase");

    maker.signed("leaf", "localhost", "ca", &[]);
    fs::copy(maker.0.path("ca.key"), maker.0.path("leaf.key")).unwrap();
    refused(&["leaf", "ca"], "for another key");
    fs::copy(maker.0.path("leaf.csr"), maker.0.path("leaf.pem")).unwrap();
    refused(&["leaf"], "only a request");
}

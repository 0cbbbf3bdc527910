//! Generated tables of chains, each judged by `openssl verify -purpose sslserver` and by a client.
//! The two must agree, but for the rows that say why the client is stricter.

use std::fs;

use rustls::version::TLS13;

use super::{Maker, P256};

const CA: &str = "basicConstraints=critical,CA:TRUE";
const ORDINARY: &str = "subjectAltName=DNS:localhost";
const CHAIN: [&str; 3] = ["root", "middle", "leaf"];

struct Table {
    maker: Maker,
    /// How many rows openssl refused, and how many it passed.
    counts: [usize; 2],
    faults: Vec<String>,
}

impl Table {
    /// With a key and a request for each of [`CHAIN`].
    fn new() -> Self {
        let table = Self {
            maker: Maker::new(),
            counts: [0; 2],
            faults: Vec::new(),
        };
        for (name, subject) in CHAIN.into_iter().zip(["root", "middle", "localhost"]) {
            table.request(name, &format!("/CN={subject}"), P256);
        }
        table
    }

    fn request(&self, name: &str, subject: &str, key: &str) {
        self.maker.0.run(&format!(
            "req -new -nodes -subj {subject} -keyout {name}.key -out {name}.csr {key}"
        ));
    }

    /// Makes `NAME.pem`. `how` has openssl's flags and extensions, with spaces between.
    fn issue(&self, name: &str, issuer: &str, how: &str) {
        let (extensions, mut flags): (Vec<_>, Vec<_>) =
            how.split_whitespace().partition(|it| it.contains('='));
        if !extensions.is_empty() {
            let text = extensions.join("\n") + "\n[others]\nO=others\n";
            fs::write(self.maker.0.path("extensions"), text).unwrap();
            flags.push("-extfile extensions");
        }
        let signer = match name == issuer {
            true => format!("-signkey {name}.key"),
            false => format!("-CA {issuer}.pem -CAkey {issuer}.key -CAcreateserial"),
        };
        let flags = flags.join(" ");
        (self.maker.0).run(&format!(
            "x509 -req -in {name}.csr {signer} -out {name}.pem {flags}"
        ));
    }

    fn issue_chain(&self, chain: [&str; 3]) {
        (0..3).for_each(|place| self.reissue(place, chain[place]));
    }

    fn reissue(&self, place: usize, how: &str) {
        self.issue(CHAIN[place], CHAIN[place.saturating_sub(1)], how);
    }

    fn join(&self, file: &str, names: &[&str]) {
        let all = names
            .iter()
            .map(|name| self.maker.read(&format!("{name}.pem")));
        fs::write(
            self.maker.0.path(&format!("{file}.pem")),
            all.collect::<String>(),
        )
        .unwrap();
    }

    /// If `stricter` has words, the client must refuse with them, whatever openssl says.
    async fn judge(&mut self, row: &str, sent: &[&str], trusted: &[&str], stricter: Option<&str>) {
        let shown = [&["leaf"], sent].concat();
        self.join("shown", &shown);
        self.join("trusted", trusted);
        let mut verify = self.maker.0.command(
            "verify -purpose sslserver -no-CApath -no-CAstore -CAfile trusted.pem \
             -untrusted shown.pem leaf.pem",
        );
        let theirs = verify.output().unwrap();
        let ours = self
            .maker
            .handshake(&TLS13, &shown, "leaf", "trusted")
            .await;
        let is_right = match (&ours, stricter) {
            (Ok(()), _) => theirs.status.success() && stricter.is_none(),
            (Err(refusal), Some(words)) => refusal.contains(words),
            (Err(refusal), None) => {
                !theirs.status.success() && refusal.contains("the certificate \"")
            }
        };
        self.counts[usize::from(theirs.status.success())] += 1;
        if !is_right {
            let theirs = String::from_utf8_lossy(&theirs.stderr);
            self.faults.push(format!(
                "{row}, sent {sent:?}, trusted {trusted:?}\n  client: {ours:?}\n  openssl: {theirs:?}"
            ));
        }
    }

    fn finish(self) {
        let [refused, passed] = self.counts;
        println!("openssl refused {refused} and passed {passed}");
        assert!(self.faults.is_empty(), "{}", self.faults.join("\n"));
        assert!(refused > 0 && passed > 0);
    }
}

#[tokio::test]
#[ignore = "needs openssl"]
async fn each_mark_at_each_place_in_a_chain() {
    let instead = [
        "",
        "basicConstraints=CA:FALSE",
        "basicConstraints=CA:FALSE keyUsage=keyCertSign",
        "basicConstraints=CA:TRUE,pathlen:0",
        "basicConstraints=CA:TRUE,pathlen:1",
        "keyUsage=keyCertSign",
        "subjectKeyIdentifier=hash",
    ];
    let besides = [
        "-days -1",
        "-set_serial 0x112233445566778899aabbccddeeff00112233445566778899",
        "keyUsage=digitalSignature",
        "keyUsage=keyCertSign",
        "keyUsage=critical,keyCertSign,keyAgreement",
        "keyUsage=DER:0500",
        "extendedKeyUsage=clientAuth",
        "extendedKeyUsage=anyExtendedKeyUsage",
        "extendedKeyUsage=critical,2.25.329800735698586629295641978511506172918,serverAuth",
        "nsCertType=client",
        "nsCertType=critical,server",
        "certificatePolicies=critical,1.2.3.4",
        "policyConstraints=critical,requireExplicitPolicy:0",
        "crlDistributionPoints=critical,URI:file:///list",
        "crlDistributionPoints=DER:0500",
        "nameConstraints=DER:0500",
        "subjectAltName=DER:0500",
        "authorityInfoAccess=critical,OCSP;URI:file:///status",
        "proxyCertInfo=language:id-ppl-inheritAll",
        "2.25.329800735698586629295641978511506172918=ASN1:NULL",
        "1.2.3.4=critical,ASN1:NULL",
    ];
    let mut table = Table::new();
    for leaf in [ORDINARY, ""] {
        let usual = [CA, CA, leaf];
        for place in 0..3 {
            table.issue_chain(usual);
            let added = besides.map(|mark| format!("{} {mark}", usual[place]));
            for how in instead.into_iter().chain(added.iter().map(String::as_str)) {
                let mut chain = usual;
                chain[place] = how;
                table.reissue(place, how);
                let row = format!("{chain:?}");
                let stricter = how.contains("=DER").then_some("damaged");
                table.judge(&row, &["middle"], &["root"], stricter).await;
            }
        }
    }
    table.finish();
}

#[tokio::test]
#[ignore = "needs openssl"]
async fn each_choice_of_what_is_sent_and_what_is_trusted() {
    fn subsets<'a>(all: &[&'a str]) -> impl Iterator<Item = Vec<&'a str>> {
        let chosen = |mask: usize| (0..all.len()).filter(move |bit| mask >> bit & 1 == 1);
        (0..1 << all.len()).map(move |mask| chosen(mask).map(|index| all[index]).collect())
    }
    let mut table = Table::new();
    let expired = format!("{CA} -days -1");
    table.issue_chain([&expired, &expired, ORDINARY]);
    table.join("old-root", &["root"]);
    table.join("old-middle", &["middle"]);
    table.request("other", "/CN=other", P256);
    table.issue("other", "other", CA);
    table.issue("root", "other", CA);
    table.join("crossed-root", &["root"]);
    table.issue_chain([CA, CA, ORDINARY]);
    for trusted in subsets(&["old-root", "root", "old-middle", "middle", "other"]).skip(1) {
        for sent in subsets(&["old-middle", "middle", "crossed-root"]) {
            table.judge("", &sent, &trusted, None).await;
        }
    }
    for trusted in [&["leaf"][..], &["leaf", "root"], &["other"]] {
        table.judge("", &["root", "middle"], trusted, None).await;
    }
    table.finish();
}

#[tokio::test]
#[ignore = "needs openssl"]
async fn each_way_of_pointing_to_a_root_that_is_then_made_again() {
    let mut table = Table::new();
    table.request("twin", "/CN=root", P256);
    table.issue("twin", "twin", CA);
    for subject in ["/CN=localhost", "/CN=root"] {
        table.request("leaf", subject, P256);
        for pointer in ["none", "keyid", "issuer:always"] {
            table.issue("root", "root", CA);
            table.issue(
                "leaf",
                "root",
                &format!("{ORDINARY} authorityKeyIdentifier={pointer}"),
            );
            let row = format!("{subject} by {pointer}");
            table.judge(&row, &[], &["root"], None).await;
            table.judge(&row, &["root"], &["twin"], None).await;
            for again in ["", "subjectKeyIdentifier=0102"] {
                table.issue("root", "root", &format!("{CA} {again}"));
                table
                    .judge(&format!("{row}, then {again:?}"), &[], &["root"], None)
                    .await;
            }
        }
    }
    for how in [ORDINARY, &format!("{ORDINARY} {CA}")] {
        table.issue("leaf", "leaf", how);
        table.join("earlier", &["leaf"]);
        table.issue("leaf", "leaf", how);
        table.judge(how, &[], &["earlier"], None).await;
        table.judge(how, &[], &["leaf", "earlier"], None).await;
        // openssl tries only the first, but a renewal must not hang on their order.
        table.join("both", &["earlier", "leaf"]);
        let outcome = table.maker.handshake(&TLS13, &["leaf"], "leaf", "both");
        assert_eq!(outcome.await, Ok(()));
    }
    table.finish();
}

#[tokio::test]
#[ignore = "needs openssl"]
async fn each_name_under_each_constraint() {
    let mut table = Table::new();
    for (subject, leaf) in [
        ("/CN=localhost", ""),
        ("/CN=db.lab.test", ORDINARY),
        (
            "/CN=db.lab.test/CN=localhost",
            "subjectAltName=DNS:localhost,DNS:DB.Lab.Test",
        ),
        (
            "/CN=db",
            "subjectAltName=DNS:localhost,DNS:*.lab.test,IP:127.0.0.1",
        ),
        (
            "/CN=db",
            "subjectAltName=DNS:localhost,DNS:biglab.test,IP:::1",
        ),
        (
            "/CN=localhost/CN=db.lab.test",
            "subjectAltName=IP:127.1.0.1",
        ),
        ("/CN=db/emailAddress=root@lab.test", ORDINARY),
        (
            "/CN=db",
            "subjectAltName=DNS:localhost,email:root@db.lab.test",
        ),
    ] {
        table.request("leaf", subject, P256);
        table.issue_chain([CA, CA, leaf]);
        for constraint in [
            "permitted;DNS:localhost",
            "permitted;DNS:localhost,permitted;DNS:lab.test",
            "permitted;DNS:localhost,permitted;DNS:.lab.test,excluded;DNS:db.lab.test",
            "excluded;DNS:lab.test",
            "permitted;IP:127.0.0.0/255.255.0.0",
            "excluded;IP:127.0.0.0/255.255.0.0",
            "permitted;email:lab.test",
            "excluded;email:.lab.test",
            "permitted;URI:lab.test",
            "permitted;dirName:others",
        ] {
            let bound = format!("{CA} nameConstraints=critical,{constraint}");
            table.reissue(0, &bound);
            let row = format!("{subject} {leaf} under {constraint}");
            table.judge(&row, &["middle"], &["root"], None).await;
        }
    }
    // To openssl a common name with no dot is no host, though a client would take it for one.
    table.request("leaf", "/CN=localhost", P256);
    let bound = &format!("{CA} nameConstraints=permitted;DNS:lab.test");
    for chain in [[bound, CA, ""], [CA, bound, ""], [CA, bound, ORDINARY]] {
        table.issue_chain(chain);
        let (row, words) = (format!("{chain:?}"), Some("rule out \"localhost\""));
        table.judge(&row, &["middle"], &["root"], words).await;
    }
    table.finish();
}

#[tokio::test]
#[ignore = "needs openssl"]
async fn each_signature_by_each_kind_of_key() {
    const PSS: &str = "-sigopt rsa_padding_mode:pss";
    let hashes = ["-sha256", "-sha384", "-sha512"].map(|hash| (hash.to_owned(), None));
    let curve = |name| format!("-newkey ec -pkeyopt ec_paramgen_curve:{name}");
    let only = |flags: &str, words| vec![(flags.to_owned(), words)];
    let mut rsa = [
        hashes.to_vec(),
        only("-sha1", Some("sha1WithRSAEncryption")),
        only("-sha224", Some("`-sha256`")),
        only(&format!("-sha1 {PSS}"), Some("RSASSA-PSS")),
        only(
            &format!("{PSS} -sigopt rsa_mgf1_md:sha512"),
            Some("no `-sigopt`"),
        ),
    ]
    .concat();
    for (hash, _) in &hashes {
        rsa.push((format!("{hash} {PSS}"), None));
        let salts = ["digest", "20", "0"].iter();
        rsa.extend(
            salts.map(|salt| (format!("{hash} {PSS} -sigopt rsa_pss_saltlen:{salt}"), None)),
        );
    }

    let mut table = Table::new();
    for (key, signatures) in [
        (
            curve("P-256"),
            [hashes.to_vec(), only("-sha1", Some("`-sha256`"))].concat(),
        ),
        (curve("P-384"), hashes.to_vec()),
        (curve("P-521"), hashes.to_vec()),
        (curve("secp256k1"), only("", Some("`-newkey rsa:2048`"))),
        ("-newkey ed25519".into(), only("", None)),
        ("-newkey ed448".into(), only("", Some("Ed448"))),
        (
            "-newkey rsa:1024".into(),
            only(PSS, Some("under 2048 bits")),
        ),
        ("-newkey rsa:2048".into(), rsa),
        // Its default salt is longer than 255 bytes.
        ("-newkey rsa:2560".into(), only(PSS, None)),
        ("-newkey rsa-pss".into(), hashes.to_vec()),
    ] {
        // Only the signature tells these two apart.
        for name in ["root", "twin"] {
            table.request(name, "/CN=root", &key);
            table.issue(name, name, CA);
        }
        for (flags, stricter) in signatures {
            table.issue(
                "leaf",
                "root",
                &format!("{ORDINARY} authorityKeyIdentifier=none {flags}"),
            );
            let row = format!("{key} {flags}");
            table.judge(&row, &[], &["root"], stricter).await;
            table
                .judge(&row, &[], &["twin"], stricter.or(Some("does not fit")))
                .await;
        }
    }
    table.finish();
}

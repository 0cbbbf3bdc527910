//! URLs, variables, files and certificates, each tried with psql too.

use std::fs::{self, Permissions};
use std::os::unix::fs::PermissionsExt;
use std::process::Command;

use crate::support::{Openssl, Postgres, output_of, psql};
use crate::transfer::{Desk, EXPORT, ledger};

/// What a case must come to. A refusal has these words in it.
enum Outcome {
    Works,
    Refused(&'static str),
    /// psql connects, and the ledger does not.
    OnlyPsql(&'static str),
    /// The ledger connects, and psql does not.
    OnlyLedger,
}
use Outcome::*;

/// A database with a ledger, and a folder of certificates that commands run in.
struct Site {
    database: Postgres,
    files: Openssl,
}

impl Site {
    /// The users `secure`, `plain` and `certified` can each log in one way only.
    fn start(settings: &[&str], files: Openssl, certificate: Option<&str>) -> Self {
        let mut site = Self {
            database: Postgres::create(settings),
            files,
        };
        site.database.admit(
            "local all all scram-sha-256
             hostssl all secure 127.0.0.1/32 scram-sha-256
             hostnossl all plain 127.0.0.1/32 scram-sha-256
             host all trueorbit 127.0.0.1/32 scram-sha-256",
        );
        match certificate {
            Some(name) => site.show(name),
            None => site.database.restart(),
        }
        output_of(&mut Desk::new().import(&site.database.url(), EXPORT));
        site.database.sql(
            r"CREATE USER secure PASSWORD 'pw'; CREATE USER plain PASSWORD 'p:w\';
              CREATE USER certified; GRANT SELECT ON ALL TABLES IN SCHEMA public TO PUBLIC",
        );
        site
    }

    /// Restarts the database with the certificate `NAME.crt`.
    fn show(&mut self, name: &str) {
        let file = |name: &str| self.files.path(name);
        for ending in ["crt", "key"] {
            let source = file(&format!("{name}.{ending}"));
            self.database.install(&format!("server.{ending}"), &source);
        }
        self.database.install("ca.crt", &file("ca.crt"));
        self.database.restart();
    }

    fn save(&self, name: &str, contents: impl AsRef<[u8]>, mode: u32) {
        let path = std::path::PathBuf::from(self.files.path(name));
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(
            &path,
            self.fill_in(str::from_utf8(contents.as_ref()).unwrap()),
        )
        .unwrap();
        fs::set_permissions(path, Permissions::from_mode(mode)).unwrap();
    }

    fn fill_in(&self, text: &str) -> String {
        text.replace("{port}", &self.database.address().port().to_string())
            .replace("{sockets}", self.database.folder().to_str().unwrap())
            .replace("{here}", &self.files.path(""))
    }

    /// A case is variables and then a URL, as in a shell.
    #[track_caller]
    fn check(&self, cases: &[(&str, Outcome)]) {
        for (case, outcome) in cases {
            let case = self.fill_in(case);
            let (variables, url) = case.rsplit_once(' ').unwrap_or(("", &case));
            let run = |command: &mut Command| {
                let variables = variables.split(' ').filter_map(|one| one.split_once('='));
                command.envs(variables).current_dir(self.files.path(""));
                let output = command.output().unwrap();
                let said = String::from_utf8(output.stderr).unwrap();
                (output.status.success(), said)
            };
            let theirs = run(psql().args(["-c", "TABLE trueorbit_allocations", url]));
            let ours = run(&mut ledger("export", url, "-"));
            let (psql_works, words) = match *outcome {
                Works => (true, None),
                Refused(words) => (false, Some(words)),
                OnlyPsql(words) => (true, Some(words)),
                OnlyLedger => (false, None),
            };
            assert_eq!(theirs.0, psql_works, "psql, with {case}: {}", theirs.1);
            let as_it_should = words.map_or(ours.0, |words| !ours.0 && ours.1.contains(words));
            assert!(as_it_should, "{case}: {}", ours.1);
        }
    }
}

#[test]
#[ignore = "needs PostgreSQL"]
#[rustfmt::skip]
fn urls_variables_and_the_password_file_mean_what_they_do_in_psql() {
    let site = Site::start(&[], Openssl::new(), None);
    site.save(".pgpass", "# *:*:*:*:no\n*:1:*:*:no\n127.0.0.1:{port}:postgres:plain:p\\:w\\\\:x\r\n*:*:*:*:no", 0o600);
    site.save("any", "*:*:*:*:p\\:w\\", 0o400);
    site.save("open", "*:*:*:*:p\\:w\\", 0o644);
    site.save("other", "*:*:*:secure:pw", 0o600);
    site.check(&[
        ("postgres://plain:p%3Aw%5C@127.0.0.1:{port}/postgres", Works),
        ("postgresql://127.0.0.1:1/none?port={port}&dbname=postgres&user=plain&password=p:w%5C", Works),
        (r"PGHOST=127.0.0.1 PGPORT={port} PGUSER=plain PGPASSWORD=p:w\ PGDATABASE=postgres postgres://", Works),
        (r"PGHOSTADDR=127.0.0.1 PGPORT={port} PGPASSWORD=p:w\ postgres://plain@/postgres", Works),
        ("PGPORT=1 PGUSER=no PGPASSWORD=no PGDATABASE=no postgres://plain:p:w%5C@127.0.0.1:{port}/postgres", Works),
        ("PGHOST={sockets} PGPORT={port} PGSSLMODE=verify-full postgres://secure:pw@/postgres", Works),
        ("PGOPTIONS=-csearch_path=none postgres://plain:p:w%5C@127.0.0.1:{port}/postgres", Refused("does not exist")),

        ("HOME={here} postgres://plain@127.0.0.1:{port}/postgres", Works),
        ("HOME={here} postgres://plain@localhost:{port}/postgres", Refused("authentication failed")),
        ("HOME={here} PGPASSWORD=no postgres://plain@127.0.0.1:{port}/postgres", Refused("authentication failed")),
        ("PGPASSFILE=any postgres://plain@127.0.0.1:{port}/postgres", Works),
        ("PGPASSFILE=other postgres://plain@127.0.0.1:{port}/postgres?passfile=any", Works),
        ("PGPASSFILE=open postgres://plain@127.0.0.1:{port}/postgres", Refused("chmod 600")),
        ("PGPASSFILE=other postgres://plain@127.0.0.1:{port}/postgres", Refused("has no line for")),
    ]);
    let plain = |variables| format!("PGPASSFILE=any {variables} postgres://plain@127.0.0.1:{{port}}/postgres");
    site.check(&[
        (&plain("PGSSLMODE=verify-full"), Refused("does not support TLS")),
        (&plain("PGSSLMODE=require"), Refused("does not support TLS")),
        (&plain("PGREQUIRESSL=1"), Refused("does not support TLS")),
        (&plain("PGSSLMODE=always"), Refused("PGSSLMODE")),
        (&plain("PGCHANNELBINDING=require"), Refused("channel binding")),
        (&plain("PGGSSENCMODE=require"), Refused("PGGSSENCMODE")),
        (&plain("PGTARGETSESSIONATTRS=standby"), Refused("not a standby")),
        (&plain("PGSERVICE=lab"), Refused("PGSERVICE")),
        (&plain("PGCONNECT_TIMEOUT=soon"), Refused("PGCONNECT_TIMEOUT")),
        (&plain("PGGSSENCMODE=disable PGCLIENTENCODING=SQL_ASCII PGTZ=UTC PGAPPNAME=lab"), Works),
    ]);
}

/// As PostgreSQL's manual makes them: `x509 -req` gives version 1, and `req -x509` makes a CA.
fn certificates() -> Openssl {
    let files = Openssl::new();
    let key = "-nodes -newkey ec -pkeyopt ec_paramgen_curve:P-256";
    for (name, subject) in [("ca", "lab"), ("other", "other"), ("own", "localhost")] {
        files.run(&format!(
            "req -x509 {key} -subj /CN={subject} -keyout {name}.key -out {name}.crt"
        ));
    }
    for (name, subject) in [("v1", "localhost"), ("client", "certified")] {
        files.run(&format!(
            "req -new -nodes -newkey rsa:2048 -subj /CN={subject} -keyout {name}.key -out csr"
        ));
        files.run(&format!(
            "x509 -req -in csr -CA ca.crt -CAkey ca.key -out {name}.crt"
        ));
    }
    fs::write(files.path("ordinary"), "subjectAltName=DNS:localhost").unwrap();
    fs::write(files.path("no-ca"), "basicConstraints=CA:FALSE").unwrap();
    files
        .run("req -new -key own.key -subj /CN=database -out csr")
        .run("x509 -req -in csr -CA ca.crt -CAkey ca.key -sha512 -extfile ordinary -out v3.crt")
        .run("pkey -in own.key -out v3.key")
        .run("x509 -in ca.crt -signkey ca.key -days -1 -out expired.crt")
        .run("x509 -in ca.crt -signkey ca.key -clrext -extfile no-ca -out no-ca.crt");
    files
}

#[test]
#[ignore = "needs PostgreSQL and openssl"]
#[rustfmt::skip]
fn tls_settings_and_plain_certificates_mean_what_they_do_in_psql() {
    let mut site = Site::start(&["ssl=on", "ssl_ca_file=ca.crt"], certificates(), Some("v1"));
    let copy = |from, to| site.save(to, fs::read(site.files.path(from)).unwrap(), 0o600);
    copy("ca.crt", "right/.postgresql/root.crt");
    copy("client.crt", "right/.postgresql/postgresql.crt");
    copy("client.key", "right/.postgresql/postgresql.key");
    copy("other.crt", "wrong/.postgresql/root.crt");
    let by_name = |variables, options| format!("{variables} postgres://secure:pw@localhost:{{port}}/postgres?{options}");
    let by_address = |options| format!("postgres://secure:pw@127.0.0.1:{{port}}/postgres?{options}");
    site.check(&[
        (&by_name("", ""), Works),
        (&by_name("", "sslmode=allow"), Works),
        (&by_name("", "sslmode=require&channel_binding=require&sslsni=0"), Works),
        (&by_name("", "sslmode=disable"), Refused("no encryption")),
        (&by_name("PGSSLMODE=disable", "ssl=true"), Works),
        ("postgres://plain:p:w%5C@localhost:{port}/postgres", Works),
        ("postgres://plain:p:w%5C@localhost:{port}/postgres?sslmode=require", Refused("pg_hba.conf")),

        (&by_name("PGSSLMODE=verify-full PGSSLROOTCERT=ca.crt", ""), Works),
        (&by_name("PGSSLMODE=verify-full PGSSLROOTCERT=other.crt", ""), Refused("unknown authority")),
        (&by_name("PGSSLMODE=require PGSSLROOTCERT=other.crt", ""), Refused("unknown authority")),
        (&by_name("PGSSLROOTCERT=other.crt", ""), Refused("unknown authority")),
        (&by_name("PGSSLROOTCERT=other.crt", "sslrootcert=ca.crt"), Works),
        (&by_name("PGSSLMODE=verify-full", ""), Refused("certificate")),
        (&by_name("HOME={here}right", "sslmode=verify-full"), Works),
        (&by_name("HOME={here}wrong", "sslmode=require"), Refused("unknown authority")),
        (&by_name("", "sslmode=verify-full&sslrootcert=ca.crt&hostaddr=127.0.0.1"), Works),
        (&by_address("sslmode=verify-ca&sslrootcert=ca.crt"), Works),
        (&by_address("sslmode=require&sslrootcert=ca.crt"), Works),
        (&by_address("sslmode=verify-full&sslrootcert=ca.crt"), Refused("not 127.0.0.1")),

        (&by_address("sslrootcert=ca.crt"), OnlyPsql("not 127.0.0.1")),
        (&by_name("", "sslmode=require&sslrootcert=missing.crt"), OnlyPsql("missing.crt")),
        (&by_name("PGSSLCRL=lab.crl", ""), OnlyPsql("PGSSLCRL")),
        (&by_name("", "ssl_min_protocol_version=TLSv1.3"), OnlyPsql("ssl_min_protocol_version")),
        (&by_name("HOME={here}wrong", ""), OnlyLedger),
    ]);

    site.show("v3");
    site.check(&[
        (&by_name("", "sslmode=verify-full&sslrootcert=ca.crt"), Works),
        (&by_name("", "sslmode=verify-full&sslrootcert=expired.crt"), Refused("\"CN=lab\" in expired.crt expired at")),
        (&by_name("", "sslmode=verify-ca&sslrootcert=no-ca.crt"), Refused("may not sign")),
    ]);

    site.database.admit("hostssl all certified 127.0.0.1/32 cert\nhostssl all all 127.0.0.1/32 scram-sha-256");
    site.show("own");
    let certified = |variables, options| format!("{variables} postgres://certified@localhost:{{port}}/postgres?{options}");
    site.check(&[
        (&by_name("", "sslmode=verify-full&sslrootcert=own.crt"), Works),
        (&by_name("", "sslmode=verify-ca&sslrootcert=ca.crt"), Refused("certificate")),
        (&by_address("sslmode=verify-full&sslrootcert=own.crt"), Refused("not 127.0.0.1")),
        (&certified("", "sslcert=client.crt&sslkey=client.key"), Works),
        (&certified("PGSSLCERT=client.crt PGSSLKEY=client.key", ""), Works),
        (&certified("HOME={here}right", "sslmode=verify-full&sslrootcert=own.crt"), Works),
        (&certified("", ""), Refused("client certificate")),
        (&certified("", "sslcert=client.crt"), Refused("PGSSLKEY")),
        (&certified("", "sslcert=client.crt&sslkey=v1.key"), Refused("v1.key")),
        (&certified("", "sslcert=other.crt&sslkey=other.key"), Refused("UnknownCA")),
    ]);
}

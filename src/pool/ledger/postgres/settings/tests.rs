//! What needs no database. `tests/service/postgres/psql.rs` compares the rest with psql.

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};

use super::*;

fn parse(url: &str, variables: &[(&str, &str)]) -> Result<Settings, String> {
    let variable = |name: &str| Some(variables.iter().find(|one| one.0 == name)?.1.into());
    Settings::parse(url, variable)
}

#[test]
fn hosts_and_ports_are_paired_as_libpq_pairs_them() {
    let variables = [("PGUSER", "u"), ("PGPORT", "7"), ("PGHOST", "x,y")];
    for (given, hosts) in [
        ("", "x:7,y:7"),
        ("a", "a:7"),
        (":1", "x:1,y:1"),
        ("a:1,b", "a:1,b:5432"),
        ("a,b", "a:5432,b:5432"),
        ("[::1],[::2]:2", "[::1]:5432,[::2]:2"),
        ("%2Frun%2Fdb", "/run/db:7"),
        ("a?host=b,c&port=1", "b:1,c:1"),
        ("?host=a&port=1&host=b&port=2", "a:1,b:2"),
    ] {
        let settings = parse(&format!("postgres://{given}"), &variables).unwrap();
        assert_eq!(settings.to_string(), format!("postgres://u@{hosts}/u"));
    }
}

#[test]
fn a_bad_setting_is_named_as_it_was_given() {
    for (given, variable, words) in [
        ("a:0", "", "port in the ledger's URL must be from 1"),
        ("a?port=1,2", "", "lists 2 for 1 hosts"),
        ("a,b?hostaddr=::1", "", "hostaddr in the ledger's URL"),
        ("[::1", "", "IPv6"),
        ("a/%ff", "", "dbname in the ledger's URL is not text"),
        ("a/%00", "", "dbname in the ledger's URL is not text"),
        ("a?sslmod=require", "", "unknown option \"sslmod\""),
        ("a?sslmode", "", "has no value"),
        ("a?requirepeer=x", "", "requirepeer in the ledger's URL"),
        ("a", "PGPORT", "PGPORT must be"),
        ("a", "PGSSLMODE", "PGSSLMODE cannot be \"?\""),
        ("a", "PGREQUIREAUTH", "PGREQUIREAUTH is not supported"),
    ] {
        let error = parse(&format!("postgres://u@{given}"), &[(variable, "?")]).err();
        assert!(error.as_ref().unwrap().contains(words), "{error:?}");
    }
}

#[test]
fn the_options_of_release_0_1_are_still_read() {
    let url = "postgres://u:%ff@a/d?options=-c%20x%3D1&application_name=n&sslnegotiation=direct\
               &connect_timeout=3&tcp_user_timeout=4&keepalives=0&keepalives_idle=5\
               &keepalives_interval=6&keepalives_retries=7&target_session_attrs=read-write\
               &channel_binding=require&load_balance_hosts=random&sslrootcert=system";
    let settings = parse(url, &[]).unwrap();
    let expected = "user=u dbname=d options='-c x=1' application_name=n tcp_user_timeout=4 \
                    keepalives=0 keepalives_idle=5 keepalives_interval=6 keepalives_retries=7 \
                    channel_binding=require";
    let mut expected: Config = expected.parse().unwrap();
    assert_eq!(settings.common, *expected.password([0xff]));
    assert_eq!(settings.connect_timeout, Some(Duration::from_secs(3)));
    assert_eq!(settings.wanted, Some(Wanted::ReadWrite));
    assert_eq!(settings.tls.mode, tls::Mode::VerifyFull);
    assert!(settings.shuffle_hosts);
}

#[test]
fn any_password_survives_a_url_and_a_password_file() {
    let mut rng = rand_pcg::Pcg64::seed_from_u64(1);
    let marks: Vec<_> = r"a0 :\*#@?&=/%,[é".chars().collect();
    for _ in 0..2000 {
        let length = rng.random_range(1..8);
        let text: String = (0..length).filter_map(|_| marks.choose(&mut rng)).collect();

        let encoded: String = text.bytes().map(|byte| format!("%{byte:02x}")).collect();
        let settings = parse(&format!("postgres://{encoded}:{encoded}@a"), &[]).unwrap();
        assert_eq!(settings.user, text);
        assert_eq!(settings.common.get_password(), Some(text.as_bytes()));

        let escaped: String = text.chars().flat_map(|mark| ['\\', mark]).collect();
        let file = format!("\u{feff}a:*:*:{escaped}x:no\r\n::1:*:*:{escaped}:{escaped}\r\n");
        let found = password_file::find(file.as_bytes(), ["::1", "1", "d", &text]);
        assert_eq!(found.as_deref(), Some(text.as_bytes()), "{file}");
    }
}

//! Gradescope's YAML, however it was written and saved.

use super::*;

const USUAL: &str = "---
submission_1:
  :submitters:
  - :name: Zoë Müller
    :sid: '007'
    :email: z@example.com
  :created_at: 2027-03-05 22:22:01.000000000 -08:00
";

#[track_caller]
fn assert_read(metadata: &[u8]) -> Submission {
    let (_class, export) = discover(&[("submission_1/mutex.rs", &b"a"[..]), (METADATA, metadata)]);
    let [entry] = &export.entries[..] else { panic!("{} entries", export.entries.len()) };
    assert_eq!((&*entry.name, &*entry.key), ("Zoë Müller", "007"));
    assert_eq!(entry.other_keys, ["z@example.com"]);
    assert_eq!(entry.handed_in, Some(Moment::Exact("2027-03-06T06:22:01Z".parse().unwrap())));
    entry.read(PARTS).unwrap()
}

#[test]
fn any_encoding_gives_the_same_names() {
    let windows = format!("\u{feff}{}", USUAL.replace('\n', "\r\n"));
    let utf16 = |text: &str, unit: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(unit).collect();
    for bytes in
        [windows.clone().into(), utf16(&windows, u16::to_be_bytes), utf16(USUAL, u16::to_le_bytes)]
    {
        let bytes: Vec<u8> = bytes;
        assert!(assert_read(&bytes).notes().is_empty());
    }
    assert!(assert_read(&encoding_rs::WINDOWS_1252.encode(USUAL).0).notes()[0].contains("a guess"));
}

#[rstest]
#[case::flow(
    "submission_1: {:submitters: [{:name: Zoë Müller, :sid: 007, :email: z@example.com}],
  :created_at: '2027-03-05 22:22:01 -8'}"
)]
#[case::json(
    r#"{"submission_1": {"created_at": "2027-03-06T06:22:01Z", "output": "\ud83d\ude00",
"submitters": [{"name": "Zo\u00eb M\u00fcller", "sid": "007", "email": "z@example.com"}]}}"#
)]
#[case::aliases(
    "shared: &base { :email: z@example.com, :sid: other }
submission_1:
  :history:
  - :created_at: &1 2027-03-06 06:22:01
    :submitters: &2
    - <<: *base
      :name: Zoë Müller
      :sid: '007'
  :submitters: *2
  :created_at: *1"
)]
#[case::ruby(
    "%YAML 1.1
--- !ruby/hash:ActiveSupport::HashWithIndifferentAccess
submission_1: !ruby/hash:ActiveSupport::HashWithIndifferentAccess
  :output: 'A quote that ends in the first column

'
  !ruby/symbol submitters:
  - :name: !binary |-
      Wm/DqyBNw7xs
      bGVy
    :sid: !!str 007
    :email:\tz@example.com
  :created_at: !ruby/object:ActiveSupport::TimeWithZone
    utc: 2027-03-06 06:22:01.000000000 Z
...
"
)]
fn any_way_to_write_it_gives_the_same_names(#[case] yaml: &str) {
    assert!(assert_read(yaml.as_bytes()).notes().is_empty());
}

#[test]
fn the_folders_and_the_list_must_agree() {
    let (_class, export) = discover(&[("submission_2/mutex.rs", "a"), (METADATA, USUAL)]);
    let [listed, unlisted] = &export.entries[..] else { panic!("each gets a row") };
    let error = Submission::or_refused(listed.read(PARTS), PARTS).unwrap_err();
    assert!(listed.key == "007" && error.to_string().contains("no such folder"));
    assert!(unlisted.read(PARTS).unwrap().notes()[0].contains("who handed in submission_2"));
}

#[rstest]
#[case("submission_1: [", "not valid YAML")]
#[case("", "lists no submission")]
fn a_file_that_names_nobody_is_an_error(#[case] yaml: &str, #[case] cause: &str) {
    let class = folder(&[("submission_1/mutex.rs", ""), (METADATA, yaml)]);
    let error = Export::discover(class.path()).err().unwrap().to_string();
    assert!(error.contains(METADATA) && error.contains(cause), "{error}");
}

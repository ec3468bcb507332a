pub(super) fn push_key(_: super::Profile, _: &[u8], _: &mut String) -> bool {
    false
}

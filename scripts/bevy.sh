# Sourced by the scripts that check bevy_mipchain, so that they share one build. With threads, Bevy's
# rendering is pipelined.
BEVY_FEATURES=(--all-features --features bevy/multi_threaded)

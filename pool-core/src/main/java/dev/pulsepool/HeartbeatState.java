package dev.pulsepool;

/** What the heartbeat last saw of the server. */
public enum HeartbeatState {
    /** Nothing has been tried yet. */
    UNKNOWN,
    /** The server answered. */
    OK,
    /** The server gave no answer within {@code heartbeat.timeout}. */
    TIMEOUT,
    /** The statement failed, or no connection could be made. */
    ERROR
}

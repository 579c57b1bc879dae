package dev.pulsepool.dialect;

/** Why a connect failed, as far as it matters to how soon the next may be tried. */
public enum ConnectFault {
    /** No answer of any kind came. A bare TCP accept is none. */
    MUTE,
    /** The connection was refused or cut, the host's name is unknown, or the server is starting or stopping. */
    REFUSED,
    /** The server rejected the login, or blocked the account or host. More tries can make that worse. */
    CREDENTIALS,
    /** The server, or this account's share of it, is full. */
    FULL,
    /** Anything else: an unknown database, failed init SQL, a credentials provider that threw. */
    OTHER;

    /** Whether the fault lies with new logins only, so that open connections may well work. */
    public boolean sparesOpenConnections() {
        return this != MUTE && this != REFUSED;
    }
}

package dev.pulsepool.session;

import dev.pulsepool.dialect.SessionAdapter;
import dev.pulsepool.dialect.scan.Effects;
import dev.pulsepool.dialect.socket.CountingSocket;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.EnumMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** What the present borrow has done to a session besides setting its modes. */
final class Footprint {

    /** Only a reset or a new connection is a way back from these. */
    static final int COSTLY = Effects.LEFTOVERS | Effects.OPAQUE | Effects.PERMANENT;

    /** After any of these the record of the modes cannot be believed until the borrow is over. */
    static final int SPOILS_RECORD = ~(Effects.VARIABLES | Effects.RELEASE);

    /** After any of these a transaction may be open although the record says auto-commit. */
    static final int BYPASSES_AUTO_COMMIT = SPOILS_RECORD & ~Effects.ESCAPED;

    private final Connection connection;
    private final SessionAdapter adapter;

    Effects effects = Effects.NONE;

    /** The variables behind JDBC's setters, which are put back even where those set by SQL are left. */
    Effects ofSetters = Effects.NONE;

    /** The values that these had before the borrower's first change. */
    final Map<RareState, @Nullable Object> remembered = new EnumMap<>(RareState.class);

    @Nullable
    UnwrapWatch unwrapWatch;

    /** The borrower holds column metadata that can begin a transaction unseen, so the return has to ask the driver. */
    boolean metadataOut;

    /** SQL may have changed the database, and the driver may not know. */
    boolean movedBySql;

    // The statement that is most likely to have made the cleaning costly.
    private @Nullable String cause;
    private boolean causeIsCostly;

    Footprint(Connection connection, SessionAdapter adapter) {
        this.connection = connection;
        this.adapter = adapter;
    }

    void add(int kinds) {
        add(Effects.of(kinds), null);
    }

    /** The effects, with what has been sent through an unwrapped object so far. */
    Effects settledEffects() {
        if (unwrapWatch != null && unwrapWatch.sawUnseenWork()) {
            add(Effects.UNSEEN);
        }
        return effects;
    }

    /** Notes that the borrower gets one of the driver's own objects. Without a socket its use cannot be seen. */
    void unwrapping(@Nullable CountingSocket socket) throws SQLException {
        add(Effects.UNWRAPPED);
        if (adapter.knowsDriver()) {
            for (RareState state : RareState.values()) {
                if (effectsOfSetter(state) == null) {
                    remember(state);
                }
            }
        }
        if (socket != null && adapter.knowsDriver()) {
            unwrapWatch = new UnwrapWatch(socket);
        } else {
            add(Effects.UNSEEN);
        }
    }

    /** Notes that rare state is about to change. */
    void remember(RareState state) throws SQLException {
        Effects its = effectsOfSetter(state);
        if (its == null) {
            if (!remembered.containsKey(state)) {
                remembered.put(state, state.read(connection, adapter));
            }
        } else if (its.hasAny(Effects.VARIABLES)) {
            ofSetters = ofSetters.plus(its);
        } else {
            add(its, null);
        }
    }

    private @Nullable Effects effectsOfSetter(RareState state) {
        return switch (state) {
            case SCHEMA -> adapter.effectsOfSetSchema();
            case CLIENT_INFO -> adapter.effectsOfSetClientInfo();
            default -> null;
        };
    }

    void add(Effects its, @Nullable String sql) {
        effects = effects.plus(its);
        if (sql != null && !causeIsCostly && its.hasAny(COSTLY | Effects.VARIABLES)) {
            cause = sql;
            causeIsCostly = its.hasAny(COSTLY);
        }
    }

    @Nullable
    String cause() {
        return causeIsCostly || !effects.hasAny(Effects.UNSEEN) ? cause : null;
    }

    boolean isEmpty() {
        return effects.isEmpty() && ofSetters.isEmpty() && remembered.isEmpty() && !metadataOut;
    }

    void clear() {
        effects = Effects.NONE;
        ofSetters = Effects.NONE;
        remembered.clear();
        unwrapWatch = null;
        metadataOut = false;
        movedBySql = false;
        cause = null;
        causeIsCostly = false;
    }
}

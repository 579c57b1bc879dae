package dev.pulsepool.engine;

import dev.pulsepool.BranchInDoubt;
import dev.pulsepool.ConnectionInfo;
import dev.pulsepool.FallbackReason;
import dev.pulsepool.PoolStatistics;
import dev.pulsepool.ReplicaStatus;
import dev.pulsepool.StatementStatistics;
import dev.pulsepool.doctor.Doctor;
import dev.pulsepool.routing.Handles;
import dev.pulsepool.routing.Loans;
import dev.pulsepool.routing.UserSections;
import dev.pulsepool.section.Section;
import dev.pulsepool.settings.Setting;
import dev.pulsepool.sql.SqlFeatures;
import dev.pulsepool.xa.Coordinator;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** What a running pool tells of itself. No report borrows, or asks a server. For any thread. */
public final class Reports {

    private final Section main;
    private final UserSections users;
    private final Loans loans;
    private final Doctor doctor;
    private final @Nullable Handles handles;
    private final @Nullable SqlFeatures sql;
    private final @Nullable ReplicaPools replicas;
    private final @Nullable Coordinator coordinator;

    Reports(
            Section main,
            UserSections users,
            Loans loans,
            Doctor doctor,
            @Nullable Handles handles,
            @Nullable SqlFeatures sql,
            @Nullable ReplicaPools replicas,
            @Nullable Coordinator coordinator) {
        this.main = main;
        this.users = users;
        this.loans = loans;
        this.doctor = doctor;
        this.handles = handles;
        this.sql = sql;
        this.replicas = replicas;
        this.coordinator = coordinator;
    }

    public List<String> findings() {
        main.reviewCleaning();
        List<String> findings = doctor.findings();
        return replicas == null
                ? findings
                : Stream.concat(findings.stream(), replicas.findings().stream()).toList();
    }

    public List<ReplicaStatus> replicas() {
        return replicas == null ? List.of() : replicas.status();
    }

    public Map<FallbackReason, Long> fallbacks() {
        return replicas == null ? Map.of() : replicas.router().fallbacks();
    }

    public List<BranchInDoubt> inDoubt() {
        return coordinator == null ? List.of() : coordinator.inDoubt(main.name());
    }

    /** The settings as text, with {@code proxy} and what follows from it as the first connection has shown. */
    public Map<String, String> describe() {
        Map<String, String> rows = new LinkedHashMap<>(main.settings().describe());
        if (main.traits().shared()) {
            rows.put(Setting.PROXY.key(), "true");
            rows.put(Setting.SESSION_DEFER.key(), "false");
            if (!main.settings().isExplicit(Setting.HEARTBEAT_CONNECTION)) {
                rows.put(Setting.HEARTBEAT_CONNECTION.key(), "pooled");
            }
        }
        return Collections.unmodifiableMap(rows);
    }

    public PoolStatistics statistics() {
        return Statistics.of(main, users.all(), handles);
    }

    public List<ConnectionInfo> connections() {
        return ConnectionSnapshot.allOf(main, users.all(), loans).stream()
                .<ConnectionInfo>map(ConnectionSnapshot.Taken::info)
                .toList();
    }

    public List<StatementStatistics> statements() {
        return sql == null ? List.of() : sql.statements();
    }
}

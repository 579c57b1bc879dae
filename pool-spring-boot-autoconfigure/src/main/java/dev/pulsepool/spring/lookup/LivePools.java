package dev.pulsepool.spring.lookup;

import dev.pulsepool.PulsePool;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import javax.sql.DataSource;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.aop.scope.ScopedProxyUtils;
import org.springframework.beans.factory.BeanFactoryUtils;
import org.springframework.beans.factory.DisposableBean;
import org.springframework.beans.factory.ListableBeanFactory;
import org.springframework.beans.factory.config.BeanPostProcessor;

/**
 * Follows the open pools of an application as refreshes replace them and routes come and go. A refreshed bean is seen
 * as it is made. Routers announce nothing, so they are read once a second, on a thread that exists only where there is
 * a router or a scope.
 */
public final class LivePools implements BeanPostProcessor, DisposableBean {

    private static final Logger log = LoggerFactory.getLogger(LivePools.class);

    // A look that fails may have tried a login, and too many of those lock an account.
    private static final int LOOKS_SKIPPED_AFTER_FAILURE = 30;

    private final ListableBeanFactory beans;

    // All guarded by this. No bean is asked for under that lock, since a scope holds its own while it makes one.
    private final Map<String, Source> sources = new LinkedHashMap<>();
    private final List<Consumer<List<Found>>> followers = new ArrayList<>();
    private List<Found> published = List.of();
    private @Nullable ScheduledExecutorService timer;

    /**
     * A pool with the name of its bean or route.
     *
     * @param alone whether the application has no other DataSource, and no router
     */
    public record Found(String holder, PulsePool pool, boolean alone) {

        /** The pool's name, made unlike those that are taken: two pools of one name would hide each other. */
        public String nameBeside(Set<String> taken) {
            String name = pool.name();
            while (taken.contains(name)) {
                name += "-" + holder;
            }
            return name;
        }
    }

    /** A bean, and what the last look found behind it. */
    private static final class Source {
        final String name;
        final DataSource dataSource;
        volatile List<Map.Entry<String, PulsePool>> pools = List.of();
        volatile boolean routes;
        volatile int looksToSkip;

        Source(String name, DataSource dataSource) {
            this.name = name;
            this.dataSource = dataSource;
            look();
        }

        void look() {
            try {
                List<Map.Entry<String, PulsePool>> found = new ArrayList<>();
                collect(name, dataSource, found);
                pools = found;
            } catch (RuntimeException e) {
                looksToSkip = LOOKS_SKIPPED_AFTER_FAILURE;
                log.debug("Cannot look for pools behind the bean {}", name, e);
            }
        }

        private void collect(String holder, DataSource target, List<Map.Entry<String, PulsePool>> found) {
            Map<String, DataSource> targets = DataSources.routesOf(target);
            if (targets != null) {
                routes = true;
                targets.forEach((route, routed) -> collect(route, routed, found));
                return;
            }
            PulsePool pool = DataSources.presentPoolBehind(target);
            if (pool != null) {
                found.add(Map.entry(holder, pool));
            }
        }

        void lookAgainIfRouter() {
            int left = looksToSkip;
            if (left > 0) {
                looksToSkip = left - 1;
            } else if (routes) {
                look();
            }
        }
    }

    public LivePools(ListableBeanFactory beans) {
        this.beans = beans;
    }

    /** Tells the follower the open pools, each once: now, and whenever they change. It must not ask for a bean. */
    public void follow(Consumer<List<Found>> follower) {
        List<Source> all = new ArrayList<>();
        BeanFactoryUtils.beansOfTypeIncludingAncestors(beans, DataSource.class, false, true)
                .forEach((name, dataSource) -> all.add(new Source(name, dataSource)));
        boolean scoped =
                all.stream().anyMatch(source -> beans.containsBean(ScopedProxyUtils.getTargetBeanName(source.name)));
        synchronized (this) {
            all.forEach(source -> sources.put(source.name, source));
            publish();
            followers.add(follower);
            follower.accept(published);
            if (timer == null && (scoped || all.stream().anyMatch(source -> source.routes))) {
                timer = startTimer();
            }
        }
    }

    /** The open pools at this moment. Only the first call asks for beans. */
    public Map<String, PulsePool> byName() {
        if (!isFollowed()) {
            follow(open -> {});
        }
        synchronized (this) {
            return byName(published);
        }
    }

    /** Gives each pool a name that no other has. */
    public static Map<String, PulsePool> byName(List<Found> open) {
        Map<String, PulsePool> pools = new LinkedHashMap<>();
        for (Found found : open) {
            pools.put(found.nameBeside(pools.keySet()), found.pool());
        }
        return pools;
    }

    /** Forgets the followers, and ends the thread. */
    @Override
    public synchronized void destroy() {
        followers.clear();
        if (timer != null) {
            timer.shutdown();
            timer = null;
        }
    }

    @Override
    public Object postProcessAfterInitialization(Object bean, String beanName) {
        if (bean instanceof DataSource dataSource && ScopedProxyUtils.isScopedTarget(beanName) && isFollowed()) {
            Source made = new Source(ScopedProxyUtils.getOriginalBeanName(beanName), dataSource);
            synchronized (this) {
                sources.put(made.name, made);
                publish();
            }
        }
        return bean;
    }

    private synchronized boolean isFollowed() {
        return !followers.isEmpty();
    }

    private ScheduledExecutorService startTimer() {
        ScheduledExecutorService started = Executors.newSingleThreadScheduledExecutor(task -> {
            Thread thread = new Thread(task, "pulse-pool-lookup");
            thread.setDaemon(true);
            return thread;
        });
        var unused = started.scheduleWithFixedDelay(this::lookAgain, 1, 1, TimeUnit.SECONDS);
        return started;
    }

    private void lookAgain() {
        List<Source> all;
        synchronized (this) {
            all = List.copyOf(sources.values());
        }
        all.forEach(Source::lookAgainIfRouter);
        publish();
    }

    private synchronized void publish() {
        Map<PulsePool, String> holders = new LinkedHashMap<>();
        for (Source source : sources.values()) {
            source.pools.stream()
                    .filter(entry -> !entry.getValue().closed())
                    .forEach(entry -> holders.putIfAbsent(entry.getValue(), entry.getKey()));
        }
        boolean alone = sources.values().stream().noneMatch(source -> source.routes || source.pools.isEmpty())
                && holders.size() == 1
                && namesAtMostOnePool();
        List<Found> open = holders.entrySet().stream()
                .map(entry -> new Found(entry.getValue(), entry.getKey(), alone))
                .toList();
        if (!open.equals(published)) {
            published = open;
            followers.forEach(follower -> tell(follower, open));
        }
    }

    /** Closed ones count too: between a refresh and its next use, a bean has only its former pool. */
    private boolean namesAtMostOnePool() {
        return sources.values().stream()
                        .flatMap(source -> source.pools.stream())
                        .map(entry -> entry.getValue().name())
                        .distinct()
                        .count()
                <= 1;
    }

    private static void tell(Consumer<List<Found>> follower, List<Found> open) {
        try {
            follower.accept(open);
        } catch (RuntimeException e) {
            // It must neither fail the bean that is being made, nor end the timer.
            log.warn("Cannot follow a change of the application's pools", e);
        }
    }
}

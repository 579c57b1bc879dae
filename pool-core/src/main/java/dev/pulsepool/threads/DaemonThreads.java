package dev.pulsepool.threads;

import java.util.concurrent.ThreadFactory;
import java.util.concurrent.atomic.AtomicInteger;

/** Makes named daemon threads that take nothing over from the borrower that happened to start them. */
public final class DaemonThreads implements ThreadFactory {

    private final String prefix;
    private final AtomicInteger made = new AtomicInteger();

    // Drivers and credential providers look for the application's classes here.
    private final ClassLoader applicationLoader = Thread.currentThread().getContextClassLoader();
    private final ThreadGroup group = Thread.currentThread().getThreadGroup();

    public DaemonThreads(String poolName, String role) {
        this.prefix = poolName + "-" + role + "-";
    }

    @Override
    public Thread newThread(Runnable task) {
        Thread thread = new Thread(group, task, prefix + made.incrementAndGet(), 0, false);
        thread.setDaemon(true);
        thread.setContextClassLoader(applicationLoader);
        return thread;
    }
}

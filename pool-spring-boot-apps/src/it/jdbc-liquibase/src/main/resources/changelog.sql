--liquibase formatted sql

--changeset ledger:1
CREATE TABLE entry (amount INT NOT NULL);

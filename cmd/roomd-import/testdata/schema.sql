-- The columns that the importer reads. There are no constraints, so that tests can store bad rows.
create table members (id integer primary key, role integer, pub_key text);
create table fallback_passwords (member_id integer, password_hash blob);
create table denied_keys (pub_key text, comment text, created_at datetime);
create table aliases (name text, member_id integer, signature blob);
create table invites (id integer primary key, hashed_token text, created_by integer, created_at datetime, active boolean);
create table config (privacyMode integer, defaultLanguage text, use_subdomain_for_aliases boolean);
create table notices (id integer primary key, title text, content text, language text);
create table pins (id integer primary key, name text);
create table pin_notices (notice_id integer, pin_id integer);
create table SIWSSB_sessions (member_id integer);
create table fallback_reset_tokens (active boolean);

insert into pins values (1, 'NoticeDescription'), (2, 'NoticeNews');

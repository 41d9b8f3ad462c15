# The Debian packages that each target needs, and the real hosts that the tests drive.

BUILD_PACKAGES := gcc libc6-dev pkg-config libsdl2-dev libsdl2-ttf-dev libpng-dev libjansson-dev \
    libgif-dev libjpeg-dev libfreetype-dev zlib1g-dev libdw-dev
RUN_PACKAGES := fonts-dejavu-core
TEST_PACKAGES := check python3-pytest python3-serial python3-pil xvfb xdotool x11-apps tmux \
    xclip g++ i2c-tools optipng git dpkg-dev man-db bash-completion \
    fonts-terminus-otb xfonts-terminus clang xxd bsdextrautils socat strace \
    libserialport-dev qemu-user gcc-arm-linux-gnueabihf libc6-dev-armhf-cross \
    qemu-system-arm gdb
LINT_PACKAGES := clang-format clang-tidy shellcheck python3-flake8

NEED := sh assets/packaging/need.sh
JOBS = $(if $(filter -j%,$(MAKEFLAGS)),,-j$(shell nproc))

.PHONY: test-hosts
test-hosts: build/hosts/ready

build/hosts/ready: assets/packaging/unpack-hosts.sh
	sh assets/packaging/unpack-hosts.sh build/hosts
	@touch $@

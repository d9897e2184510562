//go:build integration

package document

import "testing"

func TestChineseAndJapaneseComeFromTheInstalledFont(t *testing.T) {
	if warning := warningFor(t, "Hải Phòng 海豐號 渔船 第八さくら丸 カツオ"); warning != "" {
		t.Error(warning)
	}
}
